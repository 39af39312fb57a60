import subprocess
import sys
from xml.etree.ElementTree import parse

import pytest
from PySide6.QtCore import QLocale
from PySide6.QtWidgets import QPushButton

from mmpps.gui.shell.language import use_language
from mmpps.gui.shell.window import Window
from mmpps.words import Locale, tr, use_locale


def translate(path, translations):
    """What a translator does in Qt Linguist."""
    tree = parse(path)
    messages = {message.findtext("source"): message.find("translation") for message in tree.iter("message")}
    for text, translation in translations.items():
        messages[text].clear()
        messages[text].text = translation
    tree.write(path, "utf-8")


def states(path):
    found = {m.findtext("source"): m.find("translation") for m in parse(path).iter("message")}
    return {text: (element.text, element.get("type")) for text, element in found.items()}


def test_literal_texts_are_gathered(script, tmp_path):
    (tmp_path / "some.py").write_text(
        'tr("One " "text")\nwords.tr("Two {n}", n=tr("Três"))\nmark("Four")\ntr(x)\nf("no")\ntr(f"{no}")',
        "utf-8",
    )
    assert set(script("translations").source_texts(tmp_path)) == {"One text", "Two {n}", "Três", "Four"}


def test_an_update_keeps_what_was_translated(script, tmp_path):
    update, path = script("translations").update, tmp_path / "mmpps_pt.ts"
    update(path, dict.fromkeys(["Kept <b>\n& all", "Gone", "Never done", "Day {n}"], ()))
    translate(path, {"Kept <b>\n& all": "Mantido", "Gone": "Foi", "Day {n}": "Dia {número}"})
    assert update(path, dict.fromkeys(["New", "Kept <b>\n& all", "Day {n}"], ())) == ["Day {n}"]
    assert states(path) == {
        "New": (None, "unfinished"),
        "Kept <b>\n& all": ("Mantido", None),
        "Day {n}": ("Dia {número}", "unfinished"),
        "Gone": ("Foi", "vanished"),
    }
    update(path, {"Gone": ()})
    assert states(path)["Gone"] == ("Foi", None)


@pytest.fixture
def english_again(qapp):
    yield
    use_language(QLocale.c())
    use_locale(Locale())


def test_a_new_translation_reaches_the_window(qtbot, english_again, checkout, tmp_path, monkeypatch):
    monkeypatch.setenv("MMPPS_HOME", str(tmp_path))
    folder = tmp_path / "translations"
    tool = [sys.executable, checkout / "packaging" / "translations.py", "--folder", folder]
    subprocess.run([*tool, "hi"], check=True)
    translate(
        folder / "mmpps_hi.ts",
        {
            "Open my counts…": "खोलें…",
            "Mustard aphid": "सरसों का माहू",
            "Saved {name}": "{नाम} सहेजा",
            "&File": "फ़ाइल",
        },
    )
    complaint = subprocess.run(tool, capture_output=True, text=True, errors="replace")
    assert complaint.returncode == 1 and "Saved {name}" in complaint.stderr

    use_language(QLocale("hi_IN"))
    qtbot.addWidget(window := Window())
    buttons = [window.findChild(QPushButton, name) for name in ("open", "example-1", "paste")]
    assert [one.text() or one.accessibleName() for one in buttons] == ["खोलें…", "सरसों का माहू", "Paste"]
    assert window.menuBar().actions()[0].text() == "फ़ाइल"
    assert tr("Saved {name}", name="x") == "Saved x"
