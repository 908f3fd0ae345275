from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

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
    __slots__ = ("id", "name", "after", "instances")
    ID_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    AFTER_FIELD_NUMBER: _ClassVar[int]
    INSTANCES_FIELD_NUMBER: _ClassVar[int]
    id: str
    name: str
    after: _containers.RepeatedScalarFieldContainer[str]
    instances: _containers.RepeatedCompositeFieldContainer[Instance]
    def __init__(self, id: _Optional[str] = ..., name: _Optional[str] = ..., after: _Optional[_Iterable[str]] = ..., instances: _Optional[_Iterable[_Union[Instance, _Mapping]]] = ...) -> None: ...

class Combination(_message.Message):
    __slots__ = ("instances",)
    INSTANCES_FIELD_NUMBER: _ClassVar[int]
    instances: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, instances: _Optional[_Iterable[str]] = ...) -> None: ...

class Family(_message.Message):
    __slots__ = ("modules", "prohibited")
    MODULES_FIELD_NUMBER: _ClassVar[int]
    PROHIBITED_FIELD_NUMBER: _ClassVar[int]
    modules: _containers.RepeatedCompositeFieldContainer[Module]
    prohibited: _containers.RepeatedCompositeFieldContainer[Combination]
    def __init__(self, modules: _Optional[_Iterable[_Union[Module, _Mapping]]] = ..., prohibited: _Optional[_Iterable[_Union[Combination, _Mapping]]] = ...) -> None: ...

class Respondent(_message.Message):
    __slots__ = ("id", "name", "part_worths", "weight", "outside_utility", "price_sensitivity")
    ID_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    PART_WORTHS_FIELD_NUMBER: _ClassVar[int]
    WEIGHT_FIELD_NUMBER: _ClassVar[int]
    OUTSIDE_UTILITY_FIELD_NUMBER: _ClassVar[int]
    PRICE_SENSITIVITY_FIELD_NUMBER: _ClassVar[int]
    id: str
    name: str
    part_worths: _containers.RepeatedScalarFieldContainer[float]
    weight: float
    outside_utility: float
    price_sensitivity: float
    def __init__(self, id: _Optional[str] = ..., name: _Optional[str] = ..., part_worths: _Optional[_Iterable[float]] = ..., weight: _Optional[float] = ..., outside_utility: _Optional[float] = ..., price_sensitivity: _Optional[float] = ...) -> None: ...

class Survey(_message.Message):
    __slots__ = ("columns", "respondents")
    COLUMNS_FIELD_NUMBER: _ClassVar[int]
    RESPONDENTS_FIELD_NUMBER: _ClassVar[int]
    columns: _containers.RepeatedScalarFieldContainer[str]
    respondents: _containers.RepeatedCompositeFieldContainer[Respondent]
    def __init__(self, columns: _Optional[_Iterable[str]] = ..., respondents: _Optional[_Iterable[_Union[Respondent, _Mapping]]] = ...) -> None: ...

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
