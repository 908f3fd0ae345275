"""Which instance, price point or interaction a heading of a utility export names."""

import re
from collections.abc import Sequence

from coevo import v1 as pb
from coevo_client.tables.cells.diagnostics import CellError
from coevo_client.tables.cells.headings import Heading, heading, key_of
from coevo_client.tables.cells.ids import Ids, unquoted
from coevo_client.tables.cells.quantities import CURRENCY, Numbers
from coevo_client.tables.surveys.respondents import ROLE_KEYS, ROLES

PRICE_WORD = re.compile(r"(?i)price|preis|prix|precio|preço|prezzo|fiyat|价格|価格|가격")
NONE_KEYS = frozenset(ROLES["outside_utility"][0])
_TIMES = re.compile(r"\s+[xX]\s+|\s*[*\u00d7]\s*|[._]x[._]")
_NUMBERED = re.compile(r"A(\d{1,3})B(\d{1,3})")


class InstanceNames:
    """A heading names an instance by its id, or else by its name, alone or after its module's."""

    def __init__(self, family: pb.Family) -> None:
        self.modules = list(family.modules)
        self.module_of = {each.id: m for m in family.modules for each in m.instances}
        self.ids = Ids(self.module_of)
        self.price_modules = list(filter(is_price_module, family.modules))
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
        parts = _TIMES.split(text)
        if len(parts) == 1 and all(map(self.find, text.split(":"))):
            parts = text.split(":")
        return [part.strip() for part in parts] if len(parts) > 1 and all(parts) else []

    def amounts(self, text: str) -> set[float]:
        """What `$199`, `Price: 199` or `199,00 EUR` may be. `1,299` may be either of two."""
        attribute, _, level = text.rpartition(": ")
        is_price = PRICE_WORD.search(attribute) or self.module(attribute) in self.price_modules
        if attribute and not is_price:
            return set()
        # R turns the heading $199 into X.199.
        digits = re.sub(r"^X\.?(?=\d)|[.,]-$", "", PRICE_WORD.sub("", level).strip(" _=:."))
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


def is_numbered(column: Heading) -> bool:
    """Whether the heading numbers an attribute and a level, as `A2B3` does."""
    return bool(_NUMBERED.fullmatch(column.text))


def is_price_module(module: pb.Module) -> bool:
    """Price points differ in nothing but their price. A free option with no work has a price 0."""
    instances = module.instances
    bare = all(not each.seconds and not each.unit_cost and each.price for each in instances)
    called_price = PRICE_WORD.search(f"{module.id} {module.name}")
    return len({each.price for each in instances}) > 1 and (bare or bool(called_price))


def _spelling(name: str) -> str:
    """Without case or separators, except between digits: 1.11 is not 11.1."""
    parts = re.split(r"(?<=\d)[\W_]+(?=\d)", name)
    return ".".join(map(key_of, parts)) or name
