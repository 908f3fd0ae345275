"""Which instance, price point or interaction a heading of a utility export names."""

import re
from collections.abc import Sequence

from coevo import v1 as pb
from coevo_client.tables.cells.diagnostics import CellError
from coevo_client.tables.cells.headings import Heading, heading, key_of
from coevo_client.tables.cells.ids import Ids, unquoted
from coevo_client.tables.cells.quantities import CURRENCY, Numbers
from coevo_client.tables.surveys.respondents import ROLE_KEYS, ROLES

PRICE_WORD = re.compile(r"price|preis|prix|precio|preço|prezzo|fiyat|价格|価格|가격", re.I)
# The word with what parts it from an amount, as in `Price - $29` or `Price ($) 29`.
_PRICE_LABEL = re.compile(rf"({PRICE_WORD.pattern})[\W_]*", re.I)
NONE_KEYS = frozenset(ROLES["outside_utility"][0])
_TIMES = re.compile(r"\s+[xX]\s+|\s*[*\u00d7]\s*|[._]x[._]")
# A term of a model formula: `C(Top, Sum)[S.oak]` and `Top[T.oak]` in patsy, `Top[oak]` in JMP.
_CONTRAST = re.compile(
    r"(?:C\((?P<wrapped>[^,()]+)(?:,[^\[\]]*)?\)|(?P<attribute>[^\[\]:*]*[^\[\]:*\s]))"
    r"\[(?:(?P<coding>[ST])\.)?(?P<level>[^\[\]]+)\]"
)
_STATISTIC = re.compile(
    r"\b(se|s e|sd|std|stderr|stdev|err|error|dev|deviation|variance|[tzp]|pr|pval(ue)?|tstat"
    r"|stat|statistic|ratio|sig|signif(icance)?|conf|ci|lower|upper|wald|df|odds|importance"
    r"|rhat|ess)\b|^(0 0\d+|0 9\d+|2 5|97 5)( %)?$"
)
_OUTSIDE = re.compile(
    r"\b(none|neither|nothing|opt ?out|outside (option|good|alternative)|status quo"
    r"|no ?(choice|purchase|buy)|(not|wouldnt|dont|wont) (buy|choose|purchase|pick)"
    r"|keine[sr]?|aucune?|ningun[oa]|nenhuma?|nessun[oa])\b"
)
_R_FACTOR = re.compile(r"(?:as\.)?factor\(([^()]+)\)")
_NUMBERED = re.compile(r"A(\d{1,3})B(\d{1,3})")


class InstanceNames:
    """A heading names an instance by its id, or else by its name, alone or after its module's."""

    def __init__(self, family: pb.Family) -> None:
        self.modules = list(family.modules)
        self.module_of = {each.id: m for m in family.modules for each in m.instances}
        self.ids = Ids(self.module_of)
        self.price_modules = _price_modules(self.modules)
        self._spellings: dict[str, set[str]] = {}
        self._modules = {key_of(name): m for m in family.modules for name in (m.name, m.id) if name}
        for module in family.modules:
            for each in module.instances:
                own = [name for name in (each.id, each.name) if name]
                whole = [f"{m} {name}" for m in (module.id, module.name) if m for name in own]
                for name in own + whole:
                    self._spellings.setdefault(_spelling(name), set()).add(each.id)

    def module(self, text: str) -> pb.Module | None:
        """The module with this id or name."""
        return self._modules.get(key_of(text))

    def find(self, text: str) -> list[str]:
        """Several, where the text is ambiguous. The headings of a respondent's fields name none."""
        if (exact := unquoted(text)) is not None:
            return [exact] if exact in self.ids.known else []
        if text in self.ids.known:
            return [text]
        text = _without_formula(text)
        if heading(text).key in ROLE_KEYS:
            return []
        if found := self._spellings.get(_spelling(text)) or self._price_points(text):
            return sorted(found)
        attribute, _, level = text.partition(": ")
        if not level or _TIMES.search(level):
            return []
        module = self.module(attribute)
        return [id_ for id_ in self.find(level) if module in (None, self.module_of[id_])]

    def factors(self, text: str) -> list[str]:
        """The parts of `a x b`, `a*b` or R's `a:b`. None where it is no interaction."""
        parts = _TIMES.split(text.replace("]:", "] x "))
        if len(parts) == 1 and all(map(self.find, text.split(":"))):
            parts = text.split(":")
        return [part.strip() for part in parts] if len(parts) > 1 and all(parts) else []

    def amounts(self, text: str) -> set[float]:
        """What `$199`, `Price: 199` or `199,00 EUR` may be. `1,299` may be either of two."""
        attribute, _, level = _without_formula(text).rpartition(": ")
        is_price = PRICE_WORD.search(attribute) or self.module(attribute) in self.price_modules
        if attribute and not is_price:
            return set()
        # R turns the heading $199 into X.199.
        digits = re.sub(r"^X\.?(?=\d)|[.,]-$", "", _PRICE_LABEL.sub("", level).strip(" _=:."))
        found = set()
        for example in ("0.5", "0,5"):
            try:
                found.add(Numbers("", [example].copy).plain(CURRENCY.sub("", digits).strip()))
            except CellError:
                continue
        return found

    def by_position(self, headings: Sequence[Heading], slope: bool) -> dict[Heading, str]:
        """ChoiceModelR heads attribute 2's level 3 `A2B3`. A linear attribute has one column."""
        attributes: dict[int, dict[int, Heading]] = {}
        for each in headings:
            if found := _NUMBERED.fullmatch(each.text):
                attributes.setdefault(int(found[1]), {})[int(found[2])] = each
        levels = [
            dict(sorted(own.items())) for _, own in sorted(attributes.items()) if len(own) > 1
        ]
        choices = [module for module in self.modules if len(module.instances) > 1]
        if slope or len(choices) > len(levels):
            choices = [module for module in choices if module not in self.price_modules]
        if list(map(len, levels)) != [len(module.instances) for module in choices]:
            return {}
        return {
            column: instance.id
            for own, module in zip(levels, choices, strict=True)
            for column, instance in zip(own.values(), module.instances, strict=True)
        }

    def _price_points(self, text: str) -> set[str]:
        amounts = self.amounts(text) if self.price_modules and re.search(r"\d", text) else set()
        return {
            each.id for m in self.price_modules for each in m.instances if each.price in amounts
        }


def level_heading(attribute: str, level: str) -> str:
    """`Attribute: level`, or the one of them that says it all."""
    is_own = key_of(attribute) in (key_of(level), "") or heading(attribute).key in ROLE_KEYS
    return (level or attribute) if is_own or not level else f"{attribute}: {level}"


def words_of(text: str) -> str:
    """In lower case and with single spaces, for `stdError`, `std.error` and `STD_ERROR` alike."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", re.sub("['\u2019]", "", text))
    return " ".join(re.findall(r"[^\W_]+|%", spaced)).casefold()


def is_statistic(text: str) -> bool:
    """Whether the heading is that of an error, a test or an interval, and not of utilities."""
    return bool(_STATISTIC.search(words_of(text)))


def is_outside_option(text: str) -> bool:
    """Whether the text says that nothing is bought, as `None of the above` does."""
    return bool(_OUTSIDE.search(words_of(text))) and not is_statistic(text)


def is_numbered(column: Heading) -> bool:
    """Whether the heading numbers an attribute and a level, as `A2B3` does."""
    return bool(_NUMBERED.fullmatch(column.text))


def contrast_of(column: Heading) -> str | None:
    """`S` for a sum contrast, `T` for a treatment contrast, and empty for a bare `Top[oak]`."""
    found = _CONTRAST.fullmatch(column.text)
    return found and (found["coding"] or "")


def _without_formula(text: str) -> str:
    """A term of a model formula as `Attribute: level`."""
    if found := _CONTRAST.fullmatch(text):
        return f"{found['wrapped'] or found['attribute']}: {found['level']}"
    return _R_FACTOR.sub(r"\1", text)


def _price_modules(modules: Sequence[pb.Module]) -> list[pb.Module]:
    """Price points differ in nothing but their price. A free option with no work has a price 0.

    A module with a single price, or none yet, counts only where no other module has a price.
    """
    priced = [module for module in modules if any(each.price for each in module.instances)]
    found = []
    for module in modules:
        instances = module.instances
        is_bare = all(not each.seconds and not each.unit_cost and each.price for each in instances)
        has_several = len({each.price for each in instances}) > 1
        is_only = len(instances) <= 1 and priced == ([module] if instances else [])
        if (is_bare or PRICE_WORD.search(f"{module.id} {module.name}")) and (
            has_several or is_only
        ):
            found.append(module)
    return found


def _spelling(name: str) -> str:
    """Without case or separators, except between digits: 1.11 is not 11.1."""
    parts = re.split(r"(?<=\d)[\W_]+(?=\d)", name)
    return ".".join(map(key_of, parts)) or name
