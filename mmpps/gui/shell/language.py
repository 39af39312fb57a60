"""The user's language and number formats, from Qt."""

from functools import partial

from PySide6.QtCore import QCoreApplication, QLibraryInfo, QLocale, QTranslator

from mmpps.places import RESOURCES, user_folder
from mmpps.words import Locale, use_locale

CONTEXT = "mmpps"


def use_language(locale: QLocale) -> None:
    """Loads mmpps_<language>.qm from the user's translations folder or the bundled one.

    Qt's own texts and the names of the months follow only if MMPPS has the language, so that a sentence is
    never in two.
    """
    application = QCoreApplication.instance()
    assert application is not None
    for old in application.findChildren(QTranslator):
        application.removeTranslator(old)
    ours, qts = QTranslator(application), QTranslator(application)
    folders = (user_folder("translations"), RESOURCES / "translations")
    chosen = Locale(decimal=locale.decimalPoint(), thousands=locale.groupSeparator())
    if any(ours.load(locale, CONTEXT, "_", str(folder)) for folder in folders):
        application.installTranslator(ours)
        if qts.load(locale, "qtbase", "_", QLibraryInfo.path(QLibraryInfo.LibraryPath.TranslationsPath)):
            application.installTranslator(qts)
        months = tuple(locale.monthName(month, QLocale.FormatType.ShortFormat) for month in range(1, 13))
        chosen = Locale(
            partial(QCoreApplication.translate, CONTEXT), chosen.decimal, chosen.thousands, months
        )
    use_locale(chosen)
