"""A page's colours, its surroundings, the light on it, and what a phone's camera does to it."""

import io

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from PIL import Image, ImageFilter

from inkmesh_training.paper.drawing import Plane, Shape, beyond_a_line, clouds, log_uniform

Colours = NDArray[np.float32]  # (3, height, width), from 0 to 1.

# How much red, green and blue each kind of ink takes from the paper.
BLACK, BLUE, RED, GREEN = (1, 1, 1), (1, 0.85, 0.4), (0.25, 1, 0.9), (1, 0.5, 0.8)


def absorption(rng: Generator, black: float) -> Colours:
    """(3, 1, 1) that of a random ink, which is black or grey with the chance `black`."""
    if rng.random() < black:
        colour = np.array(BLACK) + rng.normal(0, 0.03, 3)
    else:
        colour = np.array((BLUE, BLUE, RED, RED, GREEN, rng.random(3))[rng.integers(6)]) + rng.normal(0, 0.08, 3)
    return (np.abs(colour) / np.abs(colour).max()).astype(np.float32)[:, None, None]


def blank_paper(shape: Shape, rng: Generator) -> Colours:
    """White or tinted, with fibres and stains."""
    tint = 1 - np.abs(rng.normal(0, 0.05 if rng.random() < 0.8 else 0.25, (3, 1, 1))).clip(0, 0.7)
    texture = 1 + log_uniform(rng, 0.002, 0.035) * clouds(shape, log_uniform(rng, 1.5, 8), rng)
    if rng.random() < 0.3:
        texture += rng.uniform(0, 0.05) * clouds(shape, log_uniform(rng, 8, 40), rng)
    return tint.astype(np.float32) * texture


def desk(shape: Shape, rng: Generator) -> Colours:
    """Wood, cloth, or things with edges of their own."""
    texture = np.zeros(shape, np.float32)
    for _ in range(rng.integers(1, 4)):
        stretch = float(rng.choice([1, 1, 12, 0.1]))
        layer = clouds(shape, log_uniform(rng, 1.5, 40) / min(stretch, 1), rng, stretch)
        if rng.random() < 0.4:
            layer = np.tanh(6 * (layer - rng.normal()))
        texture += log_uniform(rng, 0.04, 0.5) * layer
    colour = rng.uniform(0.02, 0.9) * np.exp(rng.normal(0, 0.25, (3, 1, 1)))
    depth = rng.uniform(0.7, 1.3, (3, 1, 1))
    return np.minimum(colour.astype(np.float32) * np.exp(depth.astype(np.float32) * texture), 1.1)


def lit(colours: Colours, rng: Generator) -> Colours:
    """Under uneven light, with the shadows of a hand or a fold."""
    shape = colours.shape[1:]
    light = np.exp(rng.uniform(0, 0.2) * clouds(shape, 150, rng))
    for _ in range(rng.choice(3, p=[0.55, 0.35, 0.1])):
        distance = beyond_a_line(shape, rng, rng.uniform(0, 7)) + rng.uniform(0, 15) * clouds(shape, 70, rng)
        shade = 0.5 + 0.5 * np.tanh(distance / log_uniform(rng, 0.8, 30))
        if rng.random() < 0.3:  # A fold: the shade fades on one side.
            shade *= np.exp(-np.abs(distance) / log_uniform(rng, 4, 40))
        light *= 1 - rng.uniform(0.1, 0.65) * shade
    return colours * (light * (rng.uniform(0.55, 1.08) if rng.random() < 0.9 else rng.uniform(0.25, 0.55)))


def blurred(plane: Plane, radius: float) -> Plane:
    """Of values from 0 to 1."""
    image = Image.fromarray((255 * plane).astype(np.uint8)).filter(ImageFilter.GaussianBlur(radius))
    return np.asarray(image, np.float32) / np.float32(255)


def photographed(colours: Colours, size: float, rng: Generator) -> NDArray[np.uint8]:
    """(height, width, 3), perhaps taken at a coarser resolution and enlarged, as small writing will be."""
    image = _image(colours)
    whole = image.size
    if rng.random() < 0.6:
        image = image.filter(ImageFilter.GaussianBlur(rng.uniform(0.2, 0.3 + 0.02 * min(size, 40))))
    scale = rng.uniform(15, 48) / size if rng.random() < 0.5 else 1.0
    if scale < 1:
        image = image.resize((round(whole[0] * scale), round(whole[1] * scale)), Image.Resampling.BICUBIC)
    noise = rng.standard_normal((image.height, image.width, 1), np.float32) * log_uniform(rng, 0.5, 8)
    image = Image.fromarray((np.asarray(image) + noise).clip(0, 255).astype(np.uint8))
    if rng.random() < 0.3:
        image = image.filter(ImageFilter.UnsharpMask(rng.uniform(1, 2.5), int(rng.integers(40, 160)), 0))
    if rng.random() < 0.8:
        image.save(file := io.BytesIO(), "JPEG", quality=int(rng.integers(30, 95)))
        image = Image.open(file)
    if rng.random() < 0.1:
        image = image.convert("L").convert("RGB")
    return np.asarray(image.resize(whole, Image.Resampling.BICUBIC))


def scanned(colours: Colours) -> NDArray[np.uint8]:
    """(height, width, 3), without a camera's faults."""
    return np.asarray(_image(colours))


def thresholded(colours: Colours, rng: Generator) -> NDArray[np.uint8]:
    """(height, width, 3), from a finer scan in black and white, in which thin lines break up and thick ones swell."""
    image = _image(colours).convert("L")
    fineness = rng.uniform(1.2, 2.5)
    fine = image.resize((round(image.width * fineness), round(image.height * fineness)), Image.Resampling.BICUBIC)
    level = rng.uniform(115, 190) + rng.uniform(2, 15) * clouds((fine.height, fine.width), rng.uniform(2, 6), rng)
    paper = Image.fromarray(np.asarray(fine) > level).convert("RGB")
    return np.asarray(paper.resize(image.size, Image.Resampling.BICUBIC))


def _image(colours: Colours) -> Image.Image:
    return Image.merge("RGB", [Image.fromarray(plane) for plane in (255 * colours.clip(0, 1)).astype(np.uint8)])
