"""The shipped manifest records, for each stage, the settings that the committed recipe has."""

import json
from dataclasses import asdict
from importlib.util import find_spec

import pytest

from inkmesh_model_store import SHIPPED, Bundle, Component
from inkmesh_training.characters import stage as characters
from inkmesh_training.confidence import stage as confidence
from inkmesh_training.partial import stage as partial
from inkmesh_training.pipeline import add_stage
from inkmesh_training.rotation import stage as rotation
from inkmesh_training.signs import stage as signs
from inkmesh_training.words import stage as words
from tests.support import need


def as_stored(value):
    return json.loads(json.dumps(value))


def recorded(component, stage):
    recipe = Bundle.open(SHIPPED).settings(component)["recipes"][stage]
    return {name: value for name, value in recipe.items() if name not in ("seed", "history")}


@pytest.mark.parametrize(
    ("component", "stage", "recipe"),
    [
        ("characters", "pen", asdict(characters.PEN_RECIPE) | asdict(characters.STORAGE)),
        ("characters", "gradient", asdict(characters.GRADIENT_RECIPE) | asdict(characters.STORAGE)),
        ("words", "words", asdict(words.RECIPE) | asdict(words.STORAGE)),
        ("networks", "signs", signs.RECIPE),
        ("rotation", "rotation", rotation.RECIPE),
        ("partial", "partial", partial.RECIPE),
        ("confidence", "confidence", confidence.RECIPE),
    ],
)
def test_a_stage_was_made_with_its_recipe(component, stage, recipe):
    assert recorded(component, stage) == as_stored(recipe)


def test_the_networks_were_made_with_their_recipes():
    need(find_spec("torch"), "torch is not installed")
    from inkmesh_training.embedding.stage import BLENDS, RECIPES, STORAGE
    from inkmesh_training.embedding.variety import RECIPE

    assert recorded("networks", "planes") == asdict(RECIPES["planes"]) | asdict(STORAGE)
    assert recorded("networks", "sequence") == asdict(RECIPES["sequence"])
    assert recorded("networks", "picture_network") == asdict(RECIPES["picture"])
    assert recorded("networks", "variety") == RECIPE
    assert Bundle.open(SHIPPED).settings("networks")["blends"] == BLENDS


def test_the_row_network_and_the_decoder_follow_their_recipes():
    need(find_spec("torch"), "torch is not installed")
    from inkmesh_training.decoding.start import INK, PICTURE
    from inkmesh_training.rows.stage import RECIPES, recipe_of

    assert recorded("rows", "rows") == as_stored(recipe_of(RECIPES))
    assert Bundle.open(SHIPPED).settings("decoder")["search"] == {"ink": INK.to_json(), "picture": PICTURE.to_json()}


def test_the_tuned_numbers_are_those_of_the_recipe():
    shipped = Bundle.open(SHIPPED)
    assert shipped.settings("rotation")["reading"] == asdict(rotation.READING)
    assert shipped.settings("partial")["scoring"] == asdict(partial.SCORING)
    assert shipped.settings("networks")["signs"] | {"shapes": []} == asdict(signs.SETTINGS)


def test_stages_add_to_one_component_and_each_keeps_its_recipe(tmp_path):
    for stage, steps in (("first", 1), ("second", 2), ("first", 3)):
        built = Component("shared", {f"{stage}.bin": bytes(steps)}, {stage: steps, "recipe": {"steps": steps}})
        add_stage(tmp_path, stage, built, seed=7)
    recipes = {"first": {"steps": 3, "seed": 7}, "second": {"steps": 2, "seed": 7}}
    files = {"first.bin": bytes(3), "second.bin": bytes(2)}
    assert Bundle.open(tmp_path).component("shared") == Component(
        "shared", files, {"first": 3, "second": 2, "recipes": recipes}
    )
