"""The pad in other people's pages, and their fields."""

import pytest

from tests.handwriting import drawn, saved, sketch, written
from tests.page.network import Network
from tests.page.pads import PHONE, bound, candidates, enter, expect, first, press, strokes, write
from tests.support import ROOT, Server

HOSTILE = """<style>
  * { font: italic 40px/3 serif !important; color: lime !important; letter-spacing: 9px !important;
      text-transform: uppercase !important; direction: rtl !important; touch-action: auto !important;
      box-sizing: content-box !important; white-space: pre !important; --accent: lime; --text: lime }
  html { font-size: 3px !important }
  button, svg, div, .paper, .bar { display: none !important }
</style>"""
LOOKS = """() => [...pad.shadowRoot.querySelectorAll(".frame *")].map((node) => {
    const { display, font, color, letterSpacing, direction, touchAction, height } = getComputedStyle(node);
    return [display, font, color, letterSpacing, direction, touchAction, height];
})"""
REACT = """<div id="app"></div>
<script src="node_modules/react/umd/react.production.min.js"></script>
<script src="node_modules/react-dom/umd/react-dom.production.min.js"></script>
<script type="module">
  const h = React.createElement;
  function App() {
    const [text, setText] = React.useState("");
    const onChange = ({ target }) => target.value.includes("火") || setText(target.value);
    return h("div", null, h("inkmesh-pad", { id: "pad", for: "text", pause: "off", partial: "off" }),
      h("input", { id: "text", value: text, onChange }), h("output", null, text));
  }
  ReactDOM.createRoot(app).render(h(App));
</script>"""
VUE = """<div id="app">
  <textarea id="text" v-model="text"></textarea><output>{{ text }}</output><i>{{ cause }}</i>
  <inkmesh-pad id="pad" for="text" :pause="0" :options="{ lexicon: ['山', '火'] }"
    @inkmesh-commit="cause = $event.detail.cause"></inkmesh-pad>
</div>
<script type="module">
  import { createApp } from "./node_modules/vue/dist/vue.esm-browser.prod.js";
  const vue = createApp({ data: () => ({ text: "高", cause: "" }) });
  vue.config.compilerOptions.isCustomElement = (tag) => tag === "inkmesh-pad";
  vue.mount("#app");
</script>"""


def test_the_manuals_recipe_works_under_a_strict_policy_on_a_phone(open_page, site, server):
    recipe = (ROOT / "docs" / "pad.md").read_text(encoding="utf-8").split("```html\n")[1].split("```")[0]
    policy = (
        f"default-src 'none'; script-src {server.url}; connect-src {server.url}; require-trusted-types-for 'script'"
    )
    site.page = f"""<!doctype html><meta http-equiv="Content-Security-Policy" content="{policy}">
        <meta name="viewport" content="width=device-width">{recipe.replace("http://localhost:8000", server.url)}"""
    page = open_page(site.url, **PHONE)
    expect(page.locator(".paper")).to_have_css("touch-action", "none")
    write(page, "一", "touch", "inkmesh-pad")
    expect(page.locator("input")).to_have_value("一")
    expect(page.locator("[data-kind=next] button").first).to_be_visible()
    assert page.evaluate("document.documentElement.scrollWidth") <= 380


def test_styles_cross_in_neither_direction(open_host):
    page = open_host(bound() + '<button class="paper">host</button>')
    assert page.locator("body > button").evaluate("node => getComputedStyle(node).touchAction") == "auto"
    assert page.evaluate("document.styleSheets.length + document.adoptedStyleSheets.length") == 0
    plain = page.evaluate(LOOKS)
    page.evaluate("markup => document.head.insertAdjacentHTML('beforeend', markup)", HOSTILE)
    assert page.evaluate(LOOKS) == plain
    page.evaluate("pad.style.cssText = 'transform: scale(0.8); --inkmesh-height: 400px'")
    expect(page.locator("#pad .paper")).to_have_css("height", "400px")
    write(page, "十")
    expect(first(page)).to_have_text("十")
    assert page.evaluate("pad.strokes[0][0].map(Math.round)") in ([62, 142], [63, 143], [62, 143], [63, 142])


def test_it_has_its_look_without_constructed_style_sheets(open_host):
    page = open_host(bound(), head="<script>delete ShadowRoot.prototype.adoptedStyleSheets</script>")
    expect(page.locator(".paper")).to_have_css("height", "240px")
    enter(page, "十")


@pytest.mark.parametrize("style", ["scale: 0.7", "zoom: 1.4", "rotate: 180deg"])
def test_ink_lands_under_the_pointer_in_a_transformed_page(open_host, style):
    page = open_host(f'<div style="{style}; width: 600px">{bound()}</div>')
    paper = page.locator(".paper").bounding_box()
    page.mouse.click(x := paper["x"] + 300, y := paper["y"] + 100)
    dot = strokes(page).first.evaluate("path => path.getBoundingClientRect().toJSON()")
    assert abs(dot["x"] + dot["width"] / 2 - x) + abs(dot["y"] + dot["height"] / 2 - y) < 2


def test_it_is_dark_on_a_dark_page_that_names_no_colour_scheme(open_host):
    page = open_host(bound(), head="<style>.night { background: oklch(0.2 0 0) }</style>")
    expect(page.locator(".frame")).to_have_css("color", "rgb(0, 0, 0)")
    page.evaluate("document.body.className = 'night'")
    expect(page.locator(".frame")).to_have_css("color", "rgb(255, 255, 255)")


def test_an_image_takes_the_inks_place_only_if_it_is_read_and_is_sent_once(open_host):
    page = open_host(bound() + '<input id="image" type="file" onchange="pad.readImage(this.files[0])">')
    uploads = []
    page.on("request", lambda request: request.url.endswith("/image") and uploads.append(request))
    write(page, "十")
    picture = drawn(written("火"))
    for content, message in ((b"notes", "not an image"), (saved(picture, "tiff")[:40], "was not read")):
        page.locator("#image").set_input_files({"name": "a.png", "mimeType": "image/png", "buffer": content})
        expect(page.locator("#pad .note")).to_contain_text(message)
        expect(first(page)).to_have_text("十")
    uploads.clear()
    page.locator("#image").set_input_files({"name": "b.png", "mimeType": "image/png", "buffer": saved(picture)})
    expect(first(page)).to_have_text("火")
    page.locator(".paper").click()
    page.locator("#text").press_sequentially("abc")
    expect(first(page)).to_have_text("火")
    assert len(uploads) == 1
    press(page, "undo")
    expect(first(page)).to_have_text("十")


def test_react_sees_the_text_and_may_refuse_it(open_host, node_modules):
    page = open_host(REACT)
    enter(page, "山")
    expect(page.locator("output")).to_have_text("山")
    enter(page, "火")
    expect(page.locator(".note")).to_contain_text("did not take")
    expect(strokes(page)).to_have_count(4)
    press(page, "clear")
    press(page, "backspace")
    expect(page.locator("output")).to_have_text("")


def test_vue_sees_the_text_and_the_events(open_host, node_modules):
    page = open_host(VUE)
    write(page, "山")
    expect(first(page)).to_have_text("山")
    assert set(candidates(page).all_inner_texts()) <= {"山", "火"}
    press(page, "space")
    assert page.locator("output").text_content() == "高山 "
    expect(page.locator("i")).to_have_text("pick")


def test_characters_outside_the_bmp_stay_whole(open_host):
    page = open_host(bound(field='<textarea id="text"></textarea>'))
    network = Network(page)
    network.edit = lambda _, reply: reply["candidates"][0].update(text="𨋢")
    before = "𠮷" * 25 + "a"
    page.fill("#text", before + "𠀾")
    page.keyboard.press("ArrowLeft")
    write(page, "一")
    page.keyboard.press("Enter")  # The field has kept the focus, and gets no line break.
    expect(page.locator("#text")).to_have_value(before + "𨋢𠀾")
    expect(page.locator("#text")).to_be_focused()
    assert network.bodies[-1]["context"] == before[-20:]
    assert page.evaluate("text.selectionStart") == 53
    for _ in range(3):
        press(page, "backspace")
    expect(page.locator("#text")).to_have_value("𠮷" * 24 + "𠀾")


def test_an_editable_element_is_typed_into_at_its_caret(open_host):
    page = open_host(bound(field='<div id="text" contenteditable><b>𠮷高</b>水</div>'))
    network = Network(page)
    page.locator("#text").click()
    page.keyboard.press("ArrowLeft")
    write(page, "山", "pen")
    page.keyboard.press("Enter")
    expect(page.locator("#text")).to_have_text("𠮷高山水")
    assert network.bodies[-1]["context"] == "𠮷高"
    press(page, "undo")
    expect(page.locator("#text")).to_have_text("𠮷高水")
    press(page, "clear")
    for _ in range(2):
        press(page, "backspace")
    expect(page.locator("#text")).to_have_text("水")


def test_a_field_that_cannot_take_the_text_leaves_the_ink_and_a_password_is_no_context(open_host):
    fields = """<input id="full" maxlength="2" value="ab"><input id="fixed" readonly>
        <input id="number" type="number" value="7"><input id="secret" type="password" value="pw">"""
    page = open_host(bound(field=fields))
    network = Network(page)
    write(page, "十")
    for name in ("absent", "full", "fixed", "number"):
        page.evaluate("name => pad.setAttribute('for', name)", name)
        page.evaluate("pad.commit('十')")
        expect(page.locator(".ink path:not(.sealed)")).to_have_count(2)
        expect(page.locator(".note")).to_contain_text("Choose a field" if name == "absent" else "did not take")
    assert [page.input_value(f"#{name}") for name in ("full", "fixed", "number")] == ["ab", "", "7"]
    page.evaluate("pad.field = secret; pad.commit()")
    expect(page.locator("#secret")).to_have_value("pw十")
    assert not any("pw" in body.get("context", "") for body in network.bodies)


def test_a_server_with_keys_serves_another_origins_pad_and_its_own_page(open_host, open_page, tmp_path):
    keys = {"INKMESH_API_KEYS": "open-sesame-open-sesame", "INKMESH_PAGE_KEYS": "published-for-all-to-see"}
    with Server(tmp_path, "--workers", 1, env=keys) as guarded:
        host = open_host(bound(f'server="{guarded.url}" pause="off"'))
        write(host, "十")
        expect(host.locator(".note")).to_contain_text("API key")
        host.evaluate("pad.key = 'open-sesame-open-sesame'")
        expect(host.locator(".note")).to_contain_text("give pages a page key")
        host.evaluate("pad.key = 'published-for-all-to-see'")
        expect(first(host)).to_have_text("十")
        expect(host.locator(".note")).to_be_hidden()

        backend = {"Authorization": "Bearer open-sesame-open-sesame"}
        sample = {"samples": [{"label": "卍", "strokes": sketch("山")}]}
        guarded.client.post("/v1/writers/mei/samples", json=sample, headers=backend).raise_for_status()
        token = guarded.client.post("/v1/tokens", json={"writer": "mei", "seconds": 3600}, headers=backend).json()
        host.evaluate("({token}) => { pad.clear(); pad.key = token }", token)
        write(host, "山")
        expect(candidates(host).filter(has_text="卍").first).to_be_visible()

        page = open_page(guarded.url)
        write(page, "十")
        page.locator("#key").fill("open-sesame-open-sesame")
        page.locator("#key").blur()
        expect(first(page)).to_have_text("十")
        expect(page.locator("#sets label").first).to_be_visible()


def test_the_script_is_sent_again_only_when_it_has_changed(client):
    reply = client.get("/pad.js")
    assert reply.headers["content-type"].startswith("text/javascript")
    assert client.get("/pad.js", headers={"If-None-Match": reply.headers["etag"]}).status_code == 304
    assert client.get("/pad/absent.js").status_code == 404
