"""Text in a legacy code page keeps its letters."""

import locale

import pytest

from mmpps.control.plan_file import read_plan
from mmpps.data.io.decoding import decode
from mmpps.places import RESOURCES

HEADERS = {
    "cp1250": [
        "Tydzień;Liczba mszyc",
        "Data;Ilość mszyc;Łąka",
        "Data;Pole;Skrzypionka zbożowa",
        "Data;Wciornastki;Słodyszek",
        "Týden;Počet mšic",
        "Datum;Počet",
        "Datum;Třásněnky",
        "Datum;Dřepčíci;Květilka",
        "Dátum;Levéltetű;Mező",
        "Data;Număr afide",
    ],
    "cp1254": ["Tarih;Yaprak biti sayısı", "Hafta;Uğur böceği", "Gün;Kırmızı örümcek", "Date;İlçe;Ağustos"],
    "cp1252": [
        "Date;Pucerons ailés;Température °C;Variété",
        "Date;Nombre d’œufs;Espèce;Près du château",
        "Fecha;Año;Nº de pulgones;Daño",
        "Data;Pulgões;Talhão;Avaliação;Média/m²",
        "Datum;Blattläuse;Größe;Käfer/m³",
        "Dato;Bladlus på strå;Løbebiller;Næste",
        "Data;Località;Umidità;Più",
        "Date;Aphids ± SE;Cost £",
    ],
    "mac_roman": ["Date;Variété;Espèce", "Datum;Blattläuse;Blüte"],
    "cp1251": ["Дата;Тля;Поле"],
    "cp932": ["日付;アブラムシ"],
}


def system(monkeypatch, name):
    monkeypatch.setattr(locale, "getencoding", lambda: name)


@pytest.mark.parametrize(
    ("encoding", "header"), [(key, one) for key, all_ in HEADERS.items() for one in all_]
)
def test_the_code_page_is_told_from_the_words(monkeypatch, encoding, header):
    system(monkeypatch, "UTF-8")
    text = f"{header}\n1;2\n"
    assert decode(text.encode(encoding))[0] == text


@pytest.mark.parametrize(
    ("encoding", "text"),
    [("cp1250", "Date;Pień"), ("cp1254", "Date;Kır"), ("cp1253", "Date;Αφίδες"), ("cp1257", "Savaitė;Amarų")],
)
def test_the_systems_own_code_page_is_tried(monkeypatch, encoding, text):
    system(monkeypatch, encoding)
    assert decode(text.encode(encoding))[0] == text
    assert decode("Date;Variété;Espèce".encode("cp1252"))[0] == "Date;Variété;Espèce"


def test_a_plan_in_a_legacy_code_page_is_read(tmp_path):
    text = (RESOURCES / "examples" / "soybean.toml").read_text("utf-8").replace("natural", "Pulverização")
    (path := tmp_path / "plan.toml").write_bytes(text.encode("cp1252"))
    assert "Pulverização" in repr(read_plan(path))
