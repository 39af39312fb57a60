"""The words that people put in headers, in the languages that MMPPS recognises.

A header in any other language is still read: its column is then judged by its place and its contents.
"""

import re
import unicodedata
from collections.abc import Callable
from functools import cached_property, lru_cache


def fold(text: str) -> str:
    """In lower case and without accents."""
    if text.isascii():
        return text.lower()
    return "".join(c for c in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(c))


@lru_cache(maxsize=8192)
def words(text: str) -> tuple[str, ...]:
    """The folded words and numbers of a header: "SweepCount_2" gives sweep, count and 2."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).replace("%", " percent ").replace("°", " deg ")
    return tuple(re.findall(r"\d+|[^\W\d_]+", fold(spaced.replace("º", "o"))))


class Words:
    """A set of words. One that ends in * stands for every word that starts so; _ joins a phrase; [oa] is
    either letter.

    A text that holds one of the phrases in `unless` is not `within` the set.
    """

    def __init__(self, listing: str, unless: str = "") -> None:
        self._listing = listing
        self._unless = Words(unless) if unless else None

    @cached_property
    def _entries(self) -> list[tuple[str, str]]:
        """The letters with which each begins, and its pattern."""
        entries = (fold(entry).replace("_", " ") for entry in self._listing.split())
        return [(entry.partition("*")[0].partition("[")[0], entry.replace("*", r"\w*")) for entry in entries]

    def _finds(self, how: Callable[[str, str], object], text: str) -> bool:
        # Only the few that could match are compiled: compiling all would stall the window on its first file.
        joined = " ".join(words(text))
        return any(how(rf"\b{pattern}\b", joined) for start, pattern in self._entries if start in joined)

    @classmethod
    def union(cls, *sets: "Words") -> "Words":
        return cls(" ".join(one._listing for one in sets))

    def within(self, text: str) -> bool:
        """Whether one of the words occurs in `text`."""
        return self._finds(re.search, text) and not (self._unless and self._unless.within(text))

    def starts(self, text: str) -> bool:
        """Whether `text` starts with one of the words."""
        return self._finds(re.match, text)

    def matches(self, text: str) -> bool:
        """Whether `text` is one of the words and no more."""
        return self._finds(re.fullmatch, text)


def subject(header: str) -> str:
    """What a header measures, without what it is measured per: "Aphids per plant" gives "Aphids"."""
    return re.split(r"(?i)/|(?<![a-z])(?:per|por|par|pro|je)(?![a-z])", header)[0] or header


UNIT_WORDS = {
    "degree-day": Words("degree_day* degreeday* deg_day* gdd dd cdd graus_dia grados_dia gradtag*"),
    "hour": Words("hour hours hr hrs h hora horas heure heures stunde stunden"),
    "week": Words(
        "week weeks wk wks w semana semanas semaine semaines woche wochen settiman* недел* tydzien "
        "minggu hafta 周 週 was wat wap wae"
    ),
    "day": Words(
        "day days d das dat daa dap dae dai dpi dia dias jour jours tag tage giorn* dag dagen день дни "
        "сутки dzien hari gun 天 日"
    ),
    "month": Words("month months mon mo mes meses mois monat monate mese maand месяц 月"),
    "year": Words("year years yr yrs ano anos annee annees jahr jahre anno jaar год rok tahun yil 年"),
}
DATE = Words(
    "date dates data datas fecha fechas datum дата tarih tanggal termin 日期 日付 날짜 timestamp datetime"
)
TIME = Words("time times t tempo tiempo temps zeit tijd время czas 时间 period periodo")
DAY_OF_YEAR = Words(
    "doy yday jday julian* julien day_of_year day_of_the_year dayofyear ordinal_da* dia_do_ano dia_del_ano"
)
STANDARD_WEEK = Words("smw sw msw mw std_w* standard_w* met_w* meteorological_w* s_m_w stdweek")
ISO_WEEK = Words("iso_w* isoweek kw kalenderwoche calendar_week")
OTHER_DATE = Words(
    "start* sow* sown plant_date planting planted transplant* harvest* end entered entry plantio siembra "
    "set setup deploy* placed install* identif* processed sorted"
)

GROUP = Words(
    "group* field* plot* cage* treatment* trt treat variet* cultivar* cv genotype* site* location* "
    "locality loc farm* orchard* vineyard* transect* season* crop pot region district station village "
    "trial experiment series species taxon taxa grupo* campo* talhao parcela* tratamento* "
    "tratamiento* variedad* local lote safra gaiola jaula especie champ parcelle traitement feld "
    "schlag sorte standort behandlung variante gruppe поле сорт"
)
TRAIT = Words(
    "treatment* trt treat variet* cultivar* genotype* crop site location farm region district year season "
    "tratamento* tratamiento* variedad* traitement behandlung variante sorte"
)
SPECIES = Words("species taxon taxa especie espece insect organism variable")
REPLICATE = Words(
    "rep reps replic* repet* r plant plants planta leaf folha hoja sample amostra muestra trap "
    "quadrat tiller block bloco bloque tree shoot twig pflanze wdh p s obs subsample"
)
NUMBERED_REPLICATE = Words(
    "bloc blocco blok arbre arbol arvore baum plante pianta feuille blatt piege trampa armadilha falle echantillon "
    "wiederholung stop point hill stem branch vine cep rebe bush col column"
)
"""Over numbers, these head replicates. Over names they may as well head sites."""
SERIAL = Words(
    "s_no sl_no sr_no sno slno srno s_n sn sl sr serial* id index row row_no record* unnamed* lfd_nr entry "
    "objectid fid"
)
NUMBER_SIGN = Words("no nr n num number numero obs")
NOTES = Words(
    "note notes remark* comment* observer* observac* obs scout recorder counted_by initials weather "
    "stage phenolog* bemerkung* notas remarque* operator collector* sampler technician* "
    "identified_by collected_by observateur* observador* bearbeiter*"
)
EFFORT = {
    "sweep": Words("sweep sweeps redadas"),
    "plant": Words("plants plantas pflanzen plantes"),
    "leaf": Words("leaves folhas hojas blatter feuilles"),
    "tiller": Words("tillers"),
    "stem": Words("stems"),
    "trap": Words("traps armadilhas trampas"),
    "sample": Words("samples sample_size effort amostras muestras quadrats beats batidas panos"),
}
EFFORT_FILLER = Words(
    "n no nr num number numero nb nombre anzahl of de count total sampled examined inspected checked observed "
    "counted sampling searched assessed collected taken scouted"
)
# These may as well measure the crop, and are an effort only where the header says that they were searched.
_SEARCHABLE = Words("shoots twigs hills branches trees heads ears terminals panicles area area_m area_m_2")
_SEARCHED = Words("sampled examined inspected checked observed searched")
_EXPOSURE_UNITS = {
    "night": Words("night nights trapnight* noite* noche* nuit* nacht nachte"),
    "day": Words("day days trapday* dias jours tage giorni dagen fangtage"),
    "hour": Words("hours hrs horas heures stunden"),
    "minute": Words("minutes mins minutos minuten"),
}
_EXPOSED = Words(
    "trap* catch* captur* expos* out open active deployed operat* running set sampl* collect* search* effort "
    "duration interval in_field in_the_field between since_last piegeage fang* trampeo coleta"
)
_NO_EXPOSURE = Words("after before first cumul* degree* temp* rain* sun* date year julian start end")
_DURATION = Words("duration exposure interval duree dauer duracao duracion standzeit")
_AFFECTED = Words("infest* damag* attack* injur* affect* mined dead with percent")
WEIGHT = Words("weight weights w wt wgt")
LOW = Words("tmin t_min min_t mint min_temp* minimum_temp* temp*_min* mintemp* tn low min minimum minima")
HIGH = Words("tmax t_max max_t maxt max_temp* maximum_temp* temp*_max* maxtemp* tx high max maximum maxima")
MOISTURE = Words("rh humid* umidade humedad rain* wind* dew* soil")
AMOUNT = Words("count counts n number no value density abundance total individuals contagem anzahl")
SEASON = Words("season seasons safra temporada saison campagne")
NOT_A_COUNT = Words(
    "temp temperat* tmin tmax tmean tavg min max minimum maximum deg rh humid* umidade humedad rain* "
    "precip* chuva lluvia regen niederschlag pluie wind* sunshine bss evapor* pressure height altura "
    "hohe width length yield price cost dose lat latitude lon long longitude elevation altitude "
    "position* cycle stage bbch ph sd se sem stdev std variance error age area code температура "
    "осадки влажность moisture ur sunlight radiation radiacao cloud* desfolha defoliat* pioggia umidita "
    "neerslag opady feucht* luftfeucht* sicaklik suhu curah"
)
SUMMARY = Words(
    "pooled pooled_mean general_mean overall_mean grand_mean "
    "total totals totale totaal subtotal sub_total grand_total overall sum soma suma somme "
    "summe gesamt mean means average avg media promedio moyenne mittel mittelwert gemiddelde "
    "seasonal_mean итого всего среднее 合计 平均 合計"
)
STATISTIC = Words(
    "sd s_d se s_e sem s_em sed stdev std cd c_d cv c_v lsd min max minimum maximum median range "
    "variance n count"
)
COUNT = Words("count counts prey pest pests y")
PEST = Words(
    "count counts prey pest pests density abundance population insects individuals aphid* aphis "
    "caterpillar* larv* nymph* ninfa* chenille* raupe* adults mite mites thrips whitefl* jassid* hopper* leafhopper* "
    "planthopper* bph borer* moth* weevil* hare hares host hosts pulgao pulgoes pulgon* afid* "
    "puceron* blattlaus* lagarta* oruga* praga* plaga* presa* proie* beute contagem conteo anzahl тля "
    "тли 蚜虫 tetranych* eotetranych* acaro* percevejo* bladluis bladluizen mszyc* yaprak_biti lause"
)
ENEMY = Words(
    "aphidius aphidiin* aphidolet* aphelin* braconid* trichogramm* encarsia harmonia hippodamia nabis "
    "geocoris carabid* pred predat* predad* depredad* enemy enemies inimigo* enemigo* ennemi* parasit* "
    "lady_b* ladyb* coccinel* lacewing* chrysop* syrphid* hoverfl* spider* wasp* mummy mummies orius "
    "lynx joaninha* mariquita* aranha* rauber marienkafer beneficial* phytosei* хищник* "
    "typhlodrom* neoseiul* amblysei* didinium rotifer* wolf wolves fox foxes ground_beetle* "
    "rove_beetle* damsel* pirate_bug* anthocor*",
    unless="spider_mite* spidermite* red_spider* aranha_vermelha non_parasit* not_parasit* nao_parasit* "
    "parasitism* ratio proportion",
)
_TRIAL_STATISTIC = Words("sem s_em se_m sed s_ed se_d cd c_d lsd cd_at cd_p lsd_p cv_percent")
_SINCE = Words("after since from of apos depois despues apres nach")
STAGE = Words("stage")
MEAN = Words("mean average avg media promedio moyenne mittelwert")
WORKED_OUT = Words("cumul* cum accumul* acumul* log ln sqrt square_root transform* percent ratio proportion")
DENSITY = Words("per por par pro mean average avg density media percent")


def is_summary(label: str) -> bool:
    """Whether a label stands for a summary of other rows, even where a field's name could stand."""
    return SUMMARY.matches(label) or _TRIAL_STATISTIC.matches(" ".join(re.findall(r"[^\W\d]+", label)))


def unit_of(text: str) -> str:
    """The unit of time that a header or a label names, or ""."""
    return next((unit for unit, listed in UNIT_WORDS.items() if listed.within(text)), "")


def names_time(header: str) -> bool:
    """Whether a header is that of a time. "Aphids per week" and "Week 3 count" are not."""
    header = subject(header)
    measured = unit_of(" ".join(words(header)[:1])) and _SINCE.within(header)
    if PEST.within(header) and not DATE.within(header) and not measured:
        return False
    if any(listed.within(header) for listed in (DATE, DAY_OF_YEAR, STANDARD_WEEK, ISO_WEEK)):
        return True
    long_words = " ".join(word for word in words(header) if len(word) > 1 or not word.isascii())
    if words(header)[:1] == ("t",):
        return len(words(header)) == 1 or bool(unit_of(header))
    return TIME.within(long_words) or bool(unit_of(long_words))


def effort_unit(header: str) -> str:
    """What a column of sampling effort counts ("sweep" for "No. of sweeps"), or "" for any other column."""
    rest = " ".join(word for word in words(header) if not EFFORT_FILLER.matches(word))
    if _SEARCHABLE.matches(rest) and _SEARCHED.within(header):
        return "area" if rest.startswith("area") else "sample"
    return next((unit for unit, listed in EFFORT.items() if listed.matches(rest)), "")


def exposure_unit(header: str) -> str:
    """The unit of a column that says how long a sample took ("night" for "Nights trap was out"), or ""."""
    if subject(header) != header or _NO_EXPOSURE.within(header) or PEST.within(header):
        return ""
    rest = " ".join(word for word in words(header) if not EFFORT_FILLER.matches(word))
    unit = next((unit for unit, listed in _EXPOSURE_UNITS.items() if listed.within(header)), "")
    plain = (unit == "night" and len(rest.split()) == 1) or rest in ("trapdays", "fangtage")
    return unit if plain or _EXPOSED.within(header) else ""


def hints_at_effort(header: str) -> bool:
    """Whether a header speaks of what was searched, or for how long, if not plainly enough to divide by it."""
    kinds = (
        *EFFORT.values(),
        _SEARCHABLE,
        _SEARCHED,
        _DURATION,
        _EXPOSURE_UNITS["night"],
        _EXPOSURE_UNITS["minute"],
    )
    counted = subject(header)
    worded = any(kind.within(counted) for kind in kinds) or bool(exposure_unit(header))
    return worded and not (_AFFECTED.within(header) or PEST.within(counted) or MOISTURE.within(header))
