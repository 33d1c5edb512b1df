import os
import shutil
from pathlib import Path
from typing import NamedTuple

import pytest

from hwrkit.cli.main import run_program
from hwrkit.io.data_dir import create_data_dir

from helpers import FCM_CONFIG, drawn_records

BROWSERS = {"chromium": ("chromium", "chromium-browser"), "firefox": ("firefox", "firefox-esr")}


def pytest_addoption(parser):
    parser.addoption("--no-skips", action="store_true", help="a skipped test is a failure")
    parser.addoption("--firefox", action="store_true", help="in place of Chromium")


def pytest_sessionfinish(session):
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    if session.config.getoption("--no-skips") and (skipped := reporter.stats.get("skipped")):
        reporter.write_line(f"\n{len(skipped)} skipped, which --no-skips counts as a failure")
        session.exitstatus = pytest.ExitCode.TESTS_FAILED


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """Escape the logged names that are no UTF-8, which xdist cannot send from its workers."""
    report = yield
    report.sections = [
        (title, text.encode(errors="backslashreplace").decode()) for title, text in report.sections
    ]
    return report


class Result(NamedTuple):
    code: int
    out: str
    err: str


class Programs:
    """Runs programs in this process, as `hwrkit NAME ...` would."""

    def __init__(self, capture):
        self.capture = capture

    def attempt(self, *words):
        self.capture.readouterr()
        code = run_program([str(word) for word in words])
        return Result(code, *self.capture.readouterr())

    def __call__(self, *words):
        result = self.attempt(*words)
        assert result.code == 0, result.err
        return result.out

    def refuses(self, *words):
        """Expect one line and no output, and return the line."""
        code, out, err = self.attempt(*words)
        assert (code, out, err.count("\n")) == (1, "", 1), err
        return err


@pytest.fixture
def run(capfd, monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "2")
    return Programs(capfd)


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def corpus():
    def find(name):
        root = os.environ.get("HWRKIT_CORPORA")
        if not root or not Path(root, name).exists():
            pytest.skip(f"needs the corpus {name} under HWRKIT_CORPORA")
        return Path(root, name)

    return find


@pytest.fixture
def page(request):
    """A page in headless Chromium or Firefox, on which any error of a script fails the test."""
    playwright = pytest.importorskip("playwright.sync_api", reason="needs hwrkit[browser]")
    name = "firefox" if request.config.getoption("--firefox") else "chromium"
    if not (path := next(filter(None, map(shutil.which, BROWSERS[name])), None)):
        pytest.skip(f"needs {name} on PATH")
    # An ordinary Firefox is driven through WebDriver BiDi.
    channel = "moz-firefox" if name == "firefox" else None
    with playwright.sync_playwright() as driver:
        browser = getattr(driver, name).launch(executable_path=path, channel=channel)
        errors = []
        page = browser.new_page(viewport={"width": 820, "height": 470})
        page.on("pageerror", lambda error: errors.append(error))
        yield page
        browser.close()
    # Firefox also reports the style that Playwright injects for a screenshot, which we forbid.
    assert not [error for error in errors if "blocked an inline style" not in str(error)]


class Toy(NamedTuple):
    conf: Path
    train: Path
    test: Path
    model: Path


@pytest.fixture(scope="session")
def toy(tmp_path_factory):
    """Drawn shapes and a model of them, under a path with a space and Chinese. Read only."""
    root = tmp_path_factory.mktemp("toy 手写")
    toy = Toy(root / "fcm.yaml", root / "train", root / "test", root / "final.mdl")
    toy.conf.write_text(FCM_CONFIG)
    create_data_dir(drawn_records(120, seed=1), toy.train)
    create_data_dir(drawn_records(30, seed=2), toy.test)
    assert run_program(["train-model", str(toy.conf), str(toy.train), str(toy.model)]) == 0
    return toy
