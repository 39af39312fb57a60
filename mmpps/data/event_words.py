"""The words in which people write of sprays, releases and cuts, in the languages that MMPPS recognises."""

from mmpps.data import cells, vocabulary
from mmpps.data.events import EventKind
from mmpps.data.vocabulary import Words

DONE: dict[EventKind, Words] = {
    "spray": Words(
        "sprayed resprayed spayed sprayd drenched dusted fogged pulverizad* pulverizou pulverizamos pulverizei "
        "fumigad* fumigo fumigamos asperjad* rociad* pulverise pulverisee* pulverises gespritzt gespruht "
        "irrorat* spruzzat* gespoten bespoten опрыскан* опрыскал* opryskan* ilaclandi disemprot *喷药* *打药* *施药*"
    ),
    "release": Words(
        "released liberad* liberou liberamos soltad* soltamos soltou lache laches lachee* freigelassen "
        "freigesetzt ausgesetzt rilasciat* lanciat* uitgezet выпущен* выпустил* wypuszczon* salindi dilepas* *释放*"
    ),
    "cut": Words(
        "cut mown mowed harvested swathed cortad* colhid* rocad* ceifad* segad* cosechad* fauche fauchee* fauches "
        "recolte recoltee* coupee* gemaht geerntet geschnitten falciat* sfalciat* raccolto gemaaid geoogst "
        "скошен* убран* skoszon* bicildi dipanen *收割* *刈割*"
    ),
}
"""Verbs that say that it was done."""
TREATED = Words("treated tratad* traite traitee* traites behandelt trattat* behandeld обработан* обработал*")
APPLIED = Words(
    "applied aplicad* aplicou aplicamos aplico applique appliquee* appliques ausgebracht eingesetzt applicat[oaie] "
    "toegepast introduced done made taken given feit[oa] realizad* hech[oa] effectue* fait faite erfolgt durchgefuhrt "
    "eseguit* effettuat* uitgevoerd проведен* wykonan*"
)
"""Verbs that need a product, an enemy or one of `NOUNS` beside them."""
INTRODUCED = Words("introduced introduzid* introducid* introduit* eingesetzt ausgebracht")
NOUNS: dict[EventKind, Words] = {
    "spray": Words(
        "spray sprays spraying insecticid* pesticid* aphicid* miticid* acaricid* inseticid* defensivo* agrotoxico* "
        "plaguicida* pulverizac* pulverisation* fumigacion* aspersion* spritzung* spritzen spritzmittel "
        "spritztermin spritzdatum insektizid* pflanzenschutz* insetticid* irrorazion* bespuiting* опрыскивани* "
        "инсектицид* oprysk opryski ilaclama penyemprotan 农药"
    ),
    "release": Words(
        "release releases liberac* soltura* suelta* lacher lachers freilassung* freisetzung* nutzlingseinsatz "
        "rilascio lancio uitzetting выпуск"
    ),
    "cut": Words(
        "cuts cutting mow mowing harvest harvesting corte colheita rocada siega cosecha fauchage coupe schnitt "
        "mahd ernte sfalcio taglio raccolta maaien oogst укос уборка koszenie hasat panen"
    ),
}
TREATMENT = Words(
    "treatment treatments trt tratamento* tratamiento* traitement* behandlung* trattament* behandeling* обработка "
    "zabieg application applications aplicac* anwendung* applicazion*"
)
INSECTICIDES = Words(
    "imidaclopri* thiameto* thiametho* tiameto* acetamipri* thiaclopri* tiaclopri* clothianidin* dinotefuran* "
    "sulfoxaflor* flupyradifuron* flonicamid* pymetrozin* pimetrozin* spirotetramat* pirimicarb* pirimor "
    "*thrin *thrine *trina pyrethr* piretr* dimet*oat* c*lorp[iy]ri* malat*ion acephate acefato met*omyl carbaryl "
    "profenofos quinalphos spinosad spinetoram abamectin* emamectin* indoxacarb *niliprol* flubendiamid* fipronil "
    "buprofezin* p[iy]riprox* diafenthiuron spiromesifen *benzuron lufenuron neem nim azadira* bt thuringiensis "
    "beauveria metarhizium soap sabao jabon savon confidor karate decis actara movento teppeki coragen dipel"
)
"""Common active ingredients and trade names. Any other is known only by where it stands."""
OTHER_WORK = Words(
    "herbicid* herbizid* erbicid* fungicid* fungizid* weed* unkraut* glyphosat* glifosat* roundup mancozeb copper "
    "*conazol* *strobin* fertili* urea ureia npk nitrogen manure adub* abono engrais *dung* foliar_feed nutrient* "
    "boron irrigat* irrigac* riego water agua eau wasser seed seeds semente* semilla* semence* saatgut sowing sown "
    "desicca* desseca* growth_regulator pgr blight mildew rust spores pollen гербицид* фунгицид*"
)
"""What is done to a crop, but not against its pests."""

NOT = Words(
    "not never nobody noone ninguem nadie personne niemand almost nearly quase casi presque fast "
    "nothing none nor neither without *n_t cannot didnt wasnt hasnt havent isnt un non nil nao nunca sem "
    "nenhum* nada sin ningun* ni pas jamais sans aucun* rien nicht nichts kein* nie ohne mai senza nessun* niet geen "
    "zonder не нет без bez belum tidak *未* *没* *不* *无* cancel* postponed delayed skipped missed adiad* aplazad* "
    "annule* reporte verschoben abgesagt"
)
PLANNED = Words(
    "will ll shall should must be would could can may might need* due plan plans planned planning schedul* booked "
    "recommend* advis* suggest* consider* requir* want* get getting have_it ask* told order* pending await* ready "
    "tomorrow tonight next soon later asap upcoming intend* going about_to tbd tbc "
    "ser sera serao seran vai va deve* debe* precis* necess* neces* recomend* recomiend* previst* program* planej* "
    "amanha manana proxim* pendente pendiente etre doit devr* faut prevu* prevoir conseil* demain prochain* a_faire "
    "wird werden soll* muss* geplant empf* notig morgen nachst* demnachst essere sara domani prossim* consigli* "
    "moet* wordt worden zal gepland volgende будет нужно надо завтра следует планир* рекоменд* jutro bedzie nalezy "
    "akan perlu besok *需* *计划* *建议* *明天* *下周* *将* *应*"
)
NOT_DONE = Words(
    "planned scheduled pending recommended advised cancel* postponed not_done to_do previst* planejad* pendente "
    "pendiente prevu* annule* geplant abgesagt"
)
OUTSTANDING = Words(
    "to_do todo to_come to_follow to_confirm to_decide to_check to_apply to_go yet overdue outstanding wait* on_hold "
    "tba undecided urgent* proposed expected query unclear uncertain unconfirmed dunno not_sure doubt* "
    "fazer aplicar pulverizar tratar confirmar definir ainda aguard* agendad* falta hacer fumigar todavia aun "
    "espera* faire traiter confirmer pas_encore attente bientot tun erledigen offen ausstehend* steht_aus fallig "
    "noch_nicht unklar vorgesehen fare trattare attesa non_ancora programmat* te_doen nog_niet nodig "
    "сделать еще ожида* запланир* zrobienia jeszcze planowan* belum rencana yapilacak yarin henuz *待*"
)
"""Beside a product, or under a header such as "Sprayed", says that it is still to be done or settled."""
CONDITION = Words("if unless when once until caso si falls wenn если jesli")
UNSURE = Words(
    "if unless whether when once until maybe perhaps probably possibly likely apparently looks seems suspect* unsure "
    "unknown think* talvez parece* caso quizas quiza tal_vez si peut semble* falls wenn ob vielleicht "
    "vermutlich wohl evtl forse misschien если возможно jesli"
)
ELSEWHERE = Words(
    "neighbo* next_door adjacent adjoining nearby other others another elsewhere drift border* margin* edge* "
    "headland* verge* hedge* ditch* road* vizinh* outr[oa]* bordadura* vecin* otr[oa]* borde* voisin* autre* "
    "bordure* nachbar* ander* rand feldrand vicin* altr[oaie] buur* buren сосед* sasiad* sasied* tetangga *邻* "
    "last_year last_season last_autumn last_month previous_crop previous_season previous_year ano_passado "
    "safra_passada ano_pasado annee_derniere an_dernier letztes_jahr vorjahr anno_scorso vorig_jaar *去年* "
    "weeks_ago months_ago usually normally always"
)
"""Another place, or another time than this season's visits."""
EARLIER = Words(
    "last previous* prior earlier already before since ago recently weekend monday tuesday wednesday thursday friday "
    "saturday sunday mon tue tues wed thu thur thurs fri sat antes passad* pasad* ultim* anterior* desde ja ya "
    "segunda terca quarta quinta sexta sabado domingo lunes martes miercoles jueves viernes avant dernier* depuis "
    "deja lundi mardi mercredi jeudi vendredi samedi dimanche letzt* vor vorher vorwoche seit bereits schon montag "
    "dienstag mittwoch donnerstag freitag samstag sonntag prima scors* gia vorige laatste sinds ранее до прошл* уже "
    "*上周*"
)
"""Says that it was done before the count beside it."""
YESTERDAY = Words(
    "yesterday last_night ontem ayer anoche hier gestern ieri gisteren вчера wczoraj kemarin *昨天*"
)
AGO = Words("ago before earlier prior ha faz atras hace il_y_a vor fa geleden назад temu")
AROUND = Words(
    "before pre after post antes apos despues avant apres vor nach prima dopo damage* residu* burn effect*"
)
PART = Words("plots plants area areas rows strip* leaves side part* half ones fields parcelas plantas")
SAMPLE = Words(
    "plant plants leaf leaves stem stems sample* tiller* shoot* pod pods folha* hoja* planta* feuille*"
)
PESTICIDE = Words("insecticid* inseticid* insektizid* insetticid* aphicid* acaricid* miticid* инсектицид*")
AGAINST = Words("against for contra contre gegen contro tegen")
SINCE = Words("since desde depuis seit sinds")
TALLY = Words("sprays applications number nr num numero")
WITH = Words("with using w com con avec au mit met")
FILLER = Words(
    "the a an no was were has had have been is we i it they he she of on in at by for and all whole entire just today "
    "this morning afternoon evening after count counting sampling scouting visit again first second third st nd rd th "
    "week day days field plot crop farmer grower hay silage alfalfa lucerne grass o os as foi foram de do da em no na "
    "dia hoje apos depois contagem campo talhao lavoura alfafa feno el la los se fue del hoy despues conteo muestreo "
    "lote cultivo le les ete du apres comptage aujourd hui champ parcelle luzerne wurde am der die das heute nach "
    "zahlung bonitur feld schlag oggi dopo stato vandaag сегодня после учета поле semana semaine woche dias jours tagen"
)

_YES = Words(
    "yes y x xx true t ok done sim s si oui o ja j da да tak evet ya 是 wahr vrai verdadeiro verdadero"
)
_NO = Words("no n false f nao non nein nee нет nie hayir tidak 否 falsch faux falso")
_NOTHING = Words(
    "none nil nothing rain untreated unsprayed uncut control check water nenhum* nada ningun* aucun* rien kein* nichts "
    "nessun* geen testemunha controle testigo temoin kontrolle unbehandelt testimone контроль"
)
UNTREATED = Words("untreated unsprayed control check testemunha testigo temoin kontrolle unbehandelt")

PRODUCT = Words(
    "product products chemical chemicals active ingredient material agent produto* producto* produit* mittel praparat "
    "produkt prodotto middel препарат srodek"
)
NAME = Words("name nome nombre nom naam what species especie espece art enemy название")
KIND = Words(
    "kind type event events action operation activity management intervention practice tipo evento* acao accion "
    "operac* manejo atividade actividad evenement* typ art ereignis massnahme* intervento soort тип вид событие"
)
ADVICE = Words("action acao accion")
"""Headers under which "spray" may be what is to be done."""
REMARKS = Words(
    "note notes remark* comment* observation* observac* obs nota notas comentario* bemerkung* anmerkung* kommentar* "
    "notiz* remarque* osservazion* opmerking* примечани* комментари* uwagi catatan notlar 备注"
)
CYCLE = Words("cycle ciclo zyklus aufwuchs regrowth rebrota rebrote repousse snede цикл")
WHEN = Words("when quando cuando quand wann wanneer когда sprayed_on applied_on")
FIELD = Words(
    "field fields campo talhao lote champ parcelle parcela feld schlag veld perceel поле pole plot paddock"
)
PLACE = Words(
    "field* plot* paddock* block* site* location* farm* orchard* vineyard* cage* group* campo* talhao parcel* lote "
    "local champ feld schlag standort veld perceel appezzamento поле участок pole lahan tarla 地块 where"
)
EVERY_FIELD = Words("all all_fields every_field whole_farm todos todas tous toutes alle tutti все")
_HEADER_FILLER = Words(
    "date dates data fecha datum дата termin on of de do da del du der am name nome nombre nom used usado utilise "
    "taken type tipo y n s j o yes no sim nao si oui non ja nein 0 1 x or and e et und with today field crop last "
    "since visit count after previous ultim* dernier* letzt* dose rate number nr num numero enemy enemies "
    "predator* beneficial* natural biocontrol nutzling*"
)


def is_yes(text: str) -> bool:
    return (
        text.strip() in ("✓", "✔", "✔️", "☑", "√", "×", "+")
        or _YES.matches(text)
        or cells.read_number(text) == 1
    )


def is_plain_no(text: str) -> bool:
    return _NO.matches(text) or cells.read_number(text) == 0


def is_no(text: str) -> bool:
    """Whether a cell says that nothing was done."""
    return (
        is_plain_no(text)
        or _NOTHING.matches(text)
        or NOT.starts(text)
        or vocabulary.words(text)[:1] == ("no",)
    )


def kind_said(text: str) -> EventKind | None:
    """The kind of event for which `text` has a verb or a noun."""
    # In "sprayed before the cut", and "insecticide release", the verb and then the rarer kind say more.
    for listing in (DONE, NOUNS):
        if found := [kind for kind, words in listing.items() if words.within(text)]:
            return found[0]
    return None


def kind_named(text: str) -> EventKind | None:
    """As `kind_said`; or else the kind that a treatment, a known product or an enemy implies."""
    if kind := kind_said(text):
        return kind
    if vocabulary.ENEMY.within(text):
        return "release"
    return "spray" if any(words.within(text) for words in (INSECTICIDES, TREATED, TREATMENT)) else None


def is_only_a_kind(text: str) -> bool:
    """Whether `text` says what kind of thing was done, and names no product."""
    kinds = (*DONE.values(), *NOUNS.values(), TREATED, TREATMENT, APPLIED, FILLER)
    return all(any(words.matches(word) for words in kinds) for word in vocabulary.words(text))


def _only(header: str, *kinds: Words) -> bool:
    """Whether a header has a word of these `kinds`, and else only such words as "date" and "yes/no"."""
    rest = [word for word in vocabulary.words(header) if not _HEADER_FILLER.matches(word)]
    return bool(rest) and all(any(kind.matches(word) for kind in kinds) for word in rest)


def column_kind(header: str) -> EventKind | None:
    """The kind of event that a column is headed as. "Days after spray" and "Spray needed" are none."""
    if kind_said(header) == "release" and _only(header, DONE["release"], NOUNS["release"], vocabulary.ENEMY):
        return "release"
    if not _only(header, *DONE.values(), *NOUNS.values(), TREATED, TREATMENT, APPLIED, PRODUCT):
        return None
    # "Count after spray" holds counts, and "Sprayed after count" does not.
    return (
        None
        if vocabulary.PEST.starts(header) or header.lower().startswith("after")
        else kind_said(header) or "spray"
    )


def heads_cycles(header: str) -> bool:
    return CYCLE.within(header) and _only(header, CYCLE, DONE["cut"], NOUNS["cut"])


def heads_kinds(header: str) -> bool:
    """Whether a column is headed as what was done, such as "Event". "Type" alone could be of anything."""
    return _only(header, KIND) and not vocabulary.words(header)[0].startswith(("kind", "typ", "tipo", "art"))
