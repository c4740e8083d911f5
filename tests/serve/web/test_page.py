"""The page in Chromium. Screenshots go to each test's own folder."""

import base64
import shutil

import pytest

sync_api = pytest.importorskip("playwright.sync_api")
expect = sync_api.expect
expect.set_options(timeout=60_000)

DROP = """([name, data]) => {
  const dataTransfer = new DataTransfer();
  dataTransfer.items.add(new File([Uint8Array.from(atob(data), (c) => c.charCodeAt(0))], name));
  document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
}"""


@pytest.fixture(scope="module")
def browser(examples):
    if not (chromium := shutil.which("chromium")):
        pytest.skip("Chromium is not installed")
    flags = [
        "--use-fake-ui-for-media-stream",
        "--use-fake-device-for-media-stream",
        f"--use-file-for-fake-audio-capture={examples / 'dim.wav'}%noloop",
    ]
    with sync_api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=flags)


@pytest.fixture
def opened(browser, tmp_path):
    page, asked, faults = browser.new_page(viewport={"width": 960, "height": 760}), [], []
    page.on("request", lambda request: asked.append(request.url))
    page.on("pageerror", faults.append)
    page.on("console", lambda own: "Content Security" in own.text and faults.append(own.text))

    def opened(uri):
        page.goto(uri)
        expect(page.locator("#name")).not_to_be_empty()
        return page

    yield opened
    page.screenshot(path=tmp_path / "page.png", full_page=True)
    page.close()
    assert [url for url in asked if not url.startswith(asked[0])] == faults == []


def test_speaking(opened, site):
    page = opened(site())
    page.get_by_role("button", name="Record").click()
    expect(page.locator("#notice")).to_have_text("Listening…")
    page.wait_for_timeout(4000)
    page.get_by_role("button", name="Stop").click()
    expect(page.locator("#verdict")).to_have_text("dim")
    expect(page.locator("#confidence")).to_contain_text("confidence")
    expect(page.locator("#spans span")).to_have_text(
        ["room: living room", "device: lights", "level: 50%"]
    )


def test_a_dropped_file_has_its_slots_where_they_were_said(opened, site, home, examples):
    page = opened(site())
    page.evaluate(DROP, ["dim.wav", base64.b64encode((examples / "dim.wav").read_bytes()).decode()])
    result = home.decode(examples / "dim.wav")
    expect(page.locator("#words span")).to_have_text([word.word for word in result.words])
    wave, slot = (page.locator(name).last.bounding_box() for name in ("#wave", "#spans span"))
    seconds = float(page.locator("#length").inner_text().split()[0])
    start = (slot["x"] - wave["x"]) / wave["width"] * seconds
    assert start == pytest.approx(result.slots[-1].start, abs=0.05)


def test_a_refusal_and_a_bad_file_are_explained(opened, site, speak, write):
    page = opened(site())
    page.set_viewport_size({"width": 390, "height": 760})
    page.locator("#file").set_input_files(write("notes.wav", "not audio"))
    expect(page.locator("#notice")).to_contain_text("not readable as audio")
    page.locator("#file").set_input_files(speak("don't turn on the kitchen lights"))
    expect(page.locator("#verdict")).to_have_text("no match")
    expect(page.locator("#reason")).to_contain_text("it negates a command")


def test_markup_stays_text(opened, site, text_model, tmp_path):
    bold = "<b>bold</b>"
    corpus = f'"{bold}":\n- \'pick [red]{{"entity": "it", "value": "{bold}"}}\'\n'
    text_model(corpus, "a.yml").save(tmp_path / "<i>m")
    page = opened(site(tmp_path / "<i>m"))
    page.get_by_label("Sentence").fill("pick red")
    page.keyboard.press("Enter")
    expect(page.locator("#verdict")).to_have_text(bold)
    expect(page.locator("#fields")).to_contain_text(bold)
    expect(page.locator("#audio")).to_be_hidden()
    assert page.locator("b, i").count() == 0
