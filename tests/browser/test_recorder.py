"""The installed recorder, in a real browser whose microphone is a file."""

import subprocess

import numpy as np
import pytest
import soundfile
from playwright.sync_api import expect
from scipy.signal import correlate

from tests.browser.conftest import FLAGS
from tests.browser.driving import assert_accessible
from tests.conftest import ESCUCHA

RATE = 44100
# Steady noise, which suppression, gain control, resampling or compression would each change.
HEARD = np.random.default_rng(0).integers(-2000, 2000, 30 * RATE, np.int16)


@pytest.fixture(scope="module")
def microphone_browser(browser, tmp_path_factory):
    soundfile.write(file := tmp_path_factory.mktemp("microphone") / "heard.wav", HEARD, RATE)
    fake = ["--use-fake-device-for-media-stream", "--use-fake-ui-for-media-stream"]
    flags = [*FLAGS, *fake, f"--use-file-for-fake-audio-capture={file}"]
    with browser.browser_type.launch(executable_path=browser.path, args=flags) as launched:
        yield launched


@pytest.fixture
def page(microphone_browser, tmp_path):
    (script := tmp_path / "script.txt").write_text("a|Hola, <b>mundo</b>.\nñ #2|Adiós.\n", "utf-8")
    command = [ESCUCHA, "voice", "record", script, "-o", tmp_path / "corpus", "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, encoding="utf-8") as server:
        try:
            page, faults = microphone_browser.new_page(), []
            page.on("pageerror", faults.append)
            page.goto(server.stdout.readline().split()[-1])
            expect(page.locator("#format")).to_contain_text("44.1 kHz")
            yield page
            page.close()
            assert faults == []
        finally:
            server.terminate()


def record(page, ending=" "):
    page.keyboard.press(" ")
    expect(page.locator("#state")).to_have_text("Recording")
    page.wait_for_timeout(1000)
    page.keyboard.press(ending)


def test_a_take_is_the_microphones_own_samples_and_a_session_resumes(page, tmp_path):
    expect(page.locator("#text")).to_have_text("Hola, <b>mundo</b>.")
    record(page)
    expect(page.locator("#state")).to_contain_text("Saved")
    expect(page.locator("#peak")).to_have_text("Peak −24 dB")
    expect(page.locator("#warnings")).to_contain_text("Lessen the noise")
    assert_accessible(page)

    take, rate = soundfile.read(tmp_path / "corpus" / "a.wav")
    # Short stretches, since on a busy machine the browser's stand-in for a device drops blocks.
    stretches = [part * 32768 for part in take[: len(take) // 200 * 200].reshape(-1, 200)[40::20]]
    starts = [correlate(HEARD.astype(float), part, "valid").argmax() for part in stretches]
    errors = [
        abs(HEARD[at : at + 200] - part).max() for at, part in zip(starts, stretches, strict=True)
    ]
    assert rate == RATE and min(errors) < 0.1 and np.median(errors) < 0.1

    with page.expect_response("**/takes/a?*") as played:
        page.keyboard.press("p")
    assert played.value.ok
    page.reload()
    expect(page.locator("#text")).to_have_text("Adiós.")
    expect(page.locator("#progress")).to_have_text("1 of 2 recorded")


def test_a_retake_that_is_discarded_or_not_saved_leaves_the_earlier_take(page, tmp_path):
    page.keyboard.press("ArrowRight")
    record(page)
    expect(page.locator("#record")).to_have_text("Retake")
    expect(page.locator("#state")).to_contain_text("Saved")
    first = (path := tmp_path / "corpus" / "ñ #2.wav").read_bytes()

    record(page, ending="Escape")
    page.route("**/takes/**", lambda route: route.abort())
    record(page)
    expect(page.locator("#notice")).to_contain_text("does not answer")
    assert path.read_bytes() == first

    page.unroute("**/takes/**")
    page.click("#save")
    expect(page.locator("#state")).to_contain_text("Saved")
    assert path.read_bytes() != first
