"""The words of headers, and what each hints at."""

import re
import unicodedata
from functools import lru_cache

from bivcore.reading.table import key

UNITS = (
    r"seconds?|minutes?|hours?|days?|weeks?|months?|years?|km|hrs?|mins?|secs?|"
    r"(?:kilo|mega|k)?(?:hours|hrs|cycles|miles)|(?:milli|kilo)seconds"
)
_KINDS = {
    "time": rf"t|times?|life|lives|lifetimes?|lifespan|ttf|tte|ttr|duration|dur|surv|survt|survival|tenure|runtime|"
    rf"uptime|followup|distance|mileage|odometer|kilomet(?:er|re)s|cycle|(?:kilo|mega|k)?(?:revolutions|revs)|"
    rf"(?!year$|second$|min$)(?:{UNITS})|yrs|wks|zeit|dauer|lebensdauer|laufzeit|ausfallzeit|stunden|betriebsstunden|"
    r"tage|zyklen|temps|duree|heures|jours|tiempo|tempo|horas|dias|ore|tijd",
    "age": r"age|alter",
    "status": r"status|stat|events?|fail|fails|failed|failures?|state|delta|dead|deaths?|died|deceased|observed|cens|"
    r"censor|censored|censoring|censorship|suspended|suspensions?|running|alive|survived|broken|ausfall|ausgefallen|"
    r"zensiert|statut|estado|evento|falla",
    # A status under one of these is 1 for a unit that has not failed.
    "survivor": r"censored|suspended|suspensions?|running|alive|survived|zensiert",
    "mode": r"modes?|causes?|reason|mechanism|subset|ursache|ausfallart|causa|modo",
    "kind": r"type|kind|category|class|code|outcome|result|component|part|first|which",
    "unit": r"id|pid|unit|pair|subject|subj|patient|person|serial|sn|system|litter|family|twin|couple|cluster|case|"
    r"specimen|asset|machine|vehicle|engine|animal",
    "group": r"litter|family|cluster",
    "site": r"hospital|clinic|cent(?:er|re)|site|institution|ward|practice|surgeon|school|herd|farm|village|household|"
    r"depot|dealer|plant|batch|lot",
    # Events that are recorded beside a death, and are no more known at the outset than it is.
    "outcome": r"recur|recurred|recurrence|relapsed?|prog|progressed|progression|metastasis|rejection|readmission",
    "weight": r"weights?|wts?|wgts?|wght|w|gewicht",
    "sampling": r"iptw|ipw|ipcw|ipsw|siptw|sw|[aps]weights?|"
    r"(?:samp|sample|svy|survey|final|fin|ps|per)(?:wt|wgt|weights?)",
    "design": r"sampl(?:e|ing)|samp|survey|svy|design|propensity|ps|stabili[sz]ed|inverse|probability|final|ate|att|"
    r"matching|overlap|population",
    "component": r"component|part|eye|side|position|member|ind",
    "temperature": r"celsius|kelvin|fahrenheit|temp|temperature|temperatur|degc|degrees?c|degrees?|temp[ckf]",
    "stress": r"stress|volts?|voltage|kv|vpm|load|pressure|psi|mpa",
    "count": r"counts?|freq|frequency|qty|quantity|anzahl|multiplicity",
    "tally": r"n|number|num|no|nr|units|weights?|wt|wts|w|cases|items|inspected|tested|risk|total|removed|lost",
    "lower": r"lower|lo|low|lb|lwr|from|start|begin|left|l|min|inspected|after|tl",
    "upper": r"upper|hi|high|ub|upr|to|end|stop|right|r|u|max|before|tr",
    "entry": r"entry|enter|entered|truncation|trunc|truncated|ltrunc|onset",
    "truncation": r"truncation|trunc|truncated|ltrunc",
    "limit": r"truncation|trunc|trun|truncated|rtrunc",
    "exit": r"exit|end|stop",
    "origin": r"origin|install|installed|installation|commission|commissioned|commissioning|service|start|started|"
    r"entry|shipped|ship|sold|sale|delivered|delivery|purchased?|fitted|deployed|enrolled|inbetriebnahme|einbau",
    "seen": r"last|seen|checked|followup|fu",
    "date": r"dates?|dt|datum|fecha",
    "label": r"rownames|row|index|no|nr|number|obs|unnamed|seq|seqno|rank|order",
    # What is commonly known of a unit, and is no part of its outcome: its class, and its measurements.
    "class": r"sex|gender|male|female|trt|treat|treated|treatment|rx|arm|drug|placebo|control|therapy|group|grp|batch|"
    r"lot|site|plant|line|shift|supplier|vendor|manufacturer|design|material|model|region|cent(?:er|re)|inst|race|"
    r"smoker|smoking|married|stage|grade|operator|coated|coating|location|rep|replicate|block|strata|stratum",
    "treatment": r"trt|treat|treated|treatment|rx|arm|drug|placebo|therapy|intervention|group|grp|design",
    "measure": r"age|dose|score|size|weight|height|bmi|length|width|thickness|diameter|mass|price|cost|speed|humidity|"
    r"year|yr|blood|viral|body|hz|khz|mhz",
    # Tables of counts.
    "deaths": r"fail|fails|failed|failing|failures?|deaths?|died|dead|dying|events?|returns?|returned|claims?|cracked|"
    r"broken|defective|ausfalle|ausgefallen|d|dx",
    "leaving": r"suspensions?|suspended|cens|n?censor|censored|censorings?|withdrawn|withdrew|withdrawals?|lost|losses|"
    r"removed|removals?|dropouts?|zensiert",
    "lasting": r"survivors?|survived|surviving|survivals|running|unfailed|alive|working|remaining",
    "passing": r"pass|passed|passes|good|ok|intact|not",
    "exposed": r"risk|n?atrisk|nrisk|entering|entered|exposed|lx|nx|start|beginning",
    "number": r"n|no|nr|num|number|count|qty|quantity|anzahl|units|patients|still|during|interval|period",
    "interval": r"interval|period|inspection|year",
    "shipped": r"ship|shipped|shipments?|sold|sales|qty|quantity|units|volume|produced|production|built|delivered|"
    r"installed|menge|n",
    # These may name a unit, or one of two things whose lives are recorded.
    "thing": r"system|twin|machine|vehicle|engine|case",
    # Words that do not change what the rest of a header says.
    "filler": r"of|to|in|at|or|on|is|the|until|till|f|s|c|e|h|fu|follow|up|vital|indicator|ind|flag|code|total|test|"
    r"operating|service|exact|elapsed|right|thousands?|millions?",
}
_KINDS["trait"] = f"{_KINDS['class']}|{_KINDS['measure']}"
_PATTERNS = {kind: re.compile(pattern) for kind, pattern in _KINDS.items()}
# R users run words together: futime, pstat, tstart, ageentry.
_JOINED = re.compile(r"(.+?)(times?|status|stat|event|cens|date|entry|exit)|(t|time|age)(start|stop|end|to\w+)")


def is_word(word: str, *kinds: str) -> bool:
    return any(_PATTERNS[kind].fullmatch(word) for kind in kinds)


@lru_cache(maxsize=4096)
def words(header: str) -> tuple[str, ...]:
    """A header's words and numbers, without case or accents."""
    bare = "".join(c for c in unicodedata.normalize("NFKD", header[:200]) if not unicodedata.combining(c))
    found: list[str] = []
    for word in re.findall(r"[^\W\d_]+|\d+", key(bare)):
        joined = None if is_word(word, *_KINDS) or word in ("update", "prevent", "solvent") else _JOINED.fullmatch(word)
        found += filter(None, joined.groups()) if joined else [word]
    return tuple(found)


def hints(header: str, *kinds: str) -> bool:
    return any(is_word(word, *kinds) for word in words(header))


def says_only(header: str, kind: str, *allowed: str) -> bool:
    """Whether a header names this kind of column and nothing else: "Time to failure", but not "wait time"."""
    named = words(re.sub(r"(?<=\w)\s?[(\[][^(\[]*$", "", header[:200]))
    return any(is_word(word, kind) for word in named) and all(is_word(word, kind, "filler", *allowed) for word in named)


def likeness(one: str, other: str) -> int:
    """How many words two headers share that say whose they are, such as pump or 2."""
    own = ({word for word in words(header) if not is_word(word, "time", "status")} for header in (one, other))
    shorter, longer = sorted((set(words(one)), set(words(other))), key=len)
    within = bool(shorter) and shorter < longer  # as "death" is within "death time"
    return len(set.intersection(*own) - {"to", "of", "in", "at"}) or int(within and hints(" ".join(shorter), "status"))


def is_named_after(time: str, event: str) -> bool:
    """Whether a time's header names this event, in full or cut short: "recur_time" and "rtime" name "recur"."""
    own = [word for word in words(time) if not is_word(word, "time", "date", "filler") or len(word) == 1]
    named = [word for word in words(event) if word not in ("status", "event", "flag", "ind")]
    return hints(time, "time") and len(own) == len(named) == 1 and own[0].isalpha() and named[0].startswith(own[0])


def are_counterparts(one: str, other: str) -> bool:
    """Named alike but for a number or a side, as time1 and time2 are, or left and right."""
    sides = ("x", "y", "a", "b", "left", "right", "front", "rear")
    stems = [[word for word in words(each) if not word.isdecimal() and word not in sides] for each in (one, other)]
    return stems[0] == stems[1]
