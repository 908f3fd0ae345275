from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class ChoiceRule(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    CHOICE_RULE_UNSPECIFIED: _ClassVar[ChoiceRule]
    CHOICE_RULE_FIRST_CHOICE: _ClassVar[ChoiceRule]
    CHOICE_RULE_LOGIT: _ClassVar[ChoiceRule]
    CHOICE_RULE_RANDOMIZED_FIRST_CHOICE: _ClassVar[ChoiceRule]
CHOICE_RULE_UNSPECIFIED: ChoiceRule
CHOICE_RULE_FIRST_CHOICE: ChoiceRule
CHOICE_RULE_LOGIT: ChoiceRule
CHOICE_RULE_RANDOMIZED_FIRST_CHOICE: ChoiceRule

class Instance(_message.Message):
    __slots__ = ("id", "name", "seconds", "price", "unit_cost", "resources", "development_cost")
    ID_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    SECONDS_FIELD_NUMBER: _ClassVar[int]
    PRICE_FIELD_NUMBER: _ClassVar[int]
    UNIT_COST_FIELD_NUMBER: _ClassVar[int]
    RESOURCES_FIELD_NUMBER: _ClassVar[int]
    DEVELOPMENT_COST_FIELD_NUMBER: _ClassVar[int]
    id: str
    name: str
    seconds: float
    price: float
    unit_cost: float
    resources: _containers.RepeatedScalarFieldContainer[str]
    development_cost: float
    def __init__(self, id: _Optional[str] = ..., name: _Optional[str] = ..., seconds: _Optional[float] = ..., price: _Optional[float] = ..., unit_cost: _Optional[float] = ..., resources: _Optional[_Iterable[str]] = ..., development_cost: _Optional[float] = ...) -> None: ...

class Module(_message.Message):
    __slots__ = ("id", "name", "after", "instances", "move_cost")
    ID_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    AFTER_FIELD_NUMBER: _ClassVar[int]
    INSTANCES_FIELD_NUMBER: _ClassVar[int]
    MOVE_COST_FIELD_NUMBER: _ClassVar[int]
    id: str
    name: str
    after: _containers.RepeatedScalarFieldContainer[str]
    instances: _containers.RepeatedCompositeFieldContainer[Instance]
    move_cost: float
    def __init__(self, id: _Optional[str] = ..., name: _Optional[str] = ..., after: _Optional[_Iterable[str]] = ..., instances: _Optional[_Iterable[_Union[Instance, _Mapping]]] = ..., move_cost: _Optional[float] = ...) -> None: ...

class Combination(_message.Message):
    __slots__ = ("instances",)
    INSTANCES_FIELD_NUMBER: _ClassVar[int]
    instances: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, instances: _Optional[_Iterable[str]] = ...) -> None: ...

class Family(_message.Message):
    __slots__ = ("modules", "prohibited", "one_price_per_product")
    MODULES_FIELD_NUMBER: _ClassVar[int]
    PROHIBITED_FIELD_NUMBER: _ClassVar[int]
    ONE_PRICE_PER_PRODUCT_FIELD_NUMBER: _ClassVar[int]
    modules: _containers.RepeatedCompositeFieldContainer[Module]
    prohibited: _containers.RepeatedCompositeFieldContainer[Combination]
    one_price_per_product: bool
    def __init__(self, modules: _Optional[_Iterable[_Union[Module, _Mapping]]] = ..., prohibited: _Optional[_Iterable[_Union[Combination, _Mapping]]] = ..., one_price_per_product: _Optional[bool] = ...) -> None: ...

class Respondent(_message.Message):
    __slots__ = ("id", "name", "part_worths", "weight", "outside_utility", "price_sensitivity", "interaction_worths")
    ID_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    PART_WORTHS_FIELD_NUMBER: _ClassVar[int]
    WEIGHT_FIELD_NUMBER: _ClassVar[int]
    OUTSIDE_UTILITY_FIELD_NUMBER: _ClassVar[int]
    PRICE_SENSITIVITY_FIELD_NUMBER: _ClassVar[int]
    INTERACTION_WORTHS_FIELD_NUMBER: _ClassVar[int]
    id: str
    name: str
    part_worths: _containers.RepeatedScalarFieldContainer[float]
    weight: float
    outside_utility: float
    price_sensitivity: float
    interaction_worths: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, id: _Optional[str] = ..., name: _Optional[str] = ..., part_worths: _Optional[_Iterable[float]] = ..., weight: _Optional[float] = ..., outside_utility: _Optional[float] = ..., price_sensitivity: _Optional[float] = ..., interaction_worths: _Optional[_Iterable[float]] = ...) -> None: ...

class Choice(_message.Message):
    __slots__ = ("rule", "scale", "attribute_noise", "draws", "seed")
    RULE_FIELD_NUMBER: _ClassVar[int]
    SCALE_FIELD_NUMBER: _ClassVar[int]
    ATTRIBUTE_NOISE_FIELD_NUMBER: _ClassVar[int]
    DRAWS_FIELD_NUMBER: _ClassVar[int]
    SEED_FIELD_NUMBER: _ClassVar[int]
    rule: ChoiceRule
    scale: float
    attribute_noise: float
    draws: int
    seed: int
    def __init__(self, rule: _Optional[_Union[ChoiceRule, str]] = ..., scale: _Optional[float] = ..., attribute_noise: _Optional[float] = ..., draws: _Optional[int] = ..., seed: _Optional[int] = ...) -> None: ...

class Survey(_message.Message):
    __slots__ = ("columns", "respondents", "choice", "forced_choice", "interactions")
    COLUMNS_FIELD_NUMBER: _ClassVar[int]
    RESPONDENTS_FIELD_NUMBER: _ClassVar[int]
    CHOICE_FIELD_NUMBER: _ClassVar[int]
    FORCED_CHOICE_FIELD_NUMBER: _ClassVar[int]
    INTERACTIONS_FIELD_NUMBER: _ClassVar[int]
    columns: _containers.RepeatedScalarFieldContainer[str]
    respondents: _containers.RepeatedCompositeFieldContainer[Respondent]
    choice: Choice
    forced_choice: bool
    interactions: _containers.RepeatedCompositeFieldContainer[Combination]
    def __init__(self, columns: _Optional[_Iterable[str]] = ..., respondents: _Optional[_Iterable[_Union[Respondent, _Mapping]]] = ..., choice: _Optional[_Union[Choice, _Mapping]] = ..., forced_choice: _Optional[bool] = ..., interactions: _Optional[_Iterable[_Union[Combination, _Mapping]]] = ...) -> None: ...

class Competitor(_message.Message):
    __slots__ = ("id", "name", "instances", "price")
    ID_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    INSTANCES_FIELD_NUMBER: _ClassVar[int]
    PRICE_FIELD_NUMBER: _ClassVar[int]
    id: str
    name: str
    instances: _containers.RepeatedScalarFieldContainer[str]
    price: float
    def __init__(self, id: _Optional[str] = ..., name: _Optional[str] = ..., instances: _Optional[_Iterable[str]] = ..., price: _Optional[float] = ...) -> None: ...
