from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Task(_message.Message):
    __slots__ = ("id", "name", "seconds", "after", "resources")
    ID_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    SECONDS_FIELD_NUMBER: _ClassVar[int]
    AFTER_FIELD_NUMBER: _ClassVar[int]
    RESOURCES_FIELD_NUMBER: _ClassVar[int]
    id: str
    name: str
    seconds: float
    after: _containers.RepeatedScalarFieldContainer[str]
    resources: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, id: _Optional[str] = ..., name: _Optional[str] = ..., seconds: _Optional[float] = ..., after: _Optional[_Iterable[str]] = ..., resources: _Optional[_Iterable[str]] = ...) -> None: ...

class Equipment(_message.Message):
    __slots__ = ("id", "name", "purchase_cost", "salvage_value", "install_seconds", "remove_seconds")
    ID_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    PURCHASE_COST_FIELD_NUMBER: _ClassVar[int]
    SALVAGE_VALUE_FIELD_NUMBER: _ClassVar[int]
    INSTALL_SECONDS_FIELD_NUMBER: _ClassVar[int]
    REMOVE_SECONDS_FIELD_NUMBER: _ClassVar[int]
    id: str
    name: str
    purchase_cost: float
    salvage_value: float
    install_seconds: float
    remove_seconds: float
    def __init__(self, id: _Optional[str] = ..., name: _Optional[str] = ..., purchase_cost: _Optional[float] = ..., salvage_value: _Optional[float] = ..., install_seconds: _Optional[float] = ..., remove_seconds: _Optional[float] = ...) -> None: ...

class PriceOverride(_message.Message):
    __slots__ = ("purchase_cost", "salvage_value")
    PURCHASE_COST_FIELD_NUMBER: _ClassVar[int]
    SALVAGE_VALUE_FIELD_NUMBER: _ClassVar[int]
    purchase_cost: float
    salvage_value: float
    def __init__(self, purchase_cost: _Optional[float] = ..., salvage_value: _Optional[float] = ...) -> None: ...

class TaskGroup(_message.Message):
    __slots__ = ("tasks",)
    TASKS_FIELD_NUMBER: _ClassVar[int]
    tasks: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, tasks: _Optional[_Iterable[str]] = ...) -> None: ...

class FixedTask(_message.Message):
    __slots__ = ("task", "station")
    TASK_FIELD_NUMBER: _ClassVar[int]
    STATION_FIELD_NUMBER: _ClassVar[int]
    task: str
    station: int
    def __init__(self, task: _Optional[str] = ..., station: _Optional[int] = ...) -> None: ...

class LineRules(_message.Message):
    __slots__ = ("max_parallel_centers", "max_centers", "max_stations", "together", "apart", "fixed")
    MAX_PARALLEL_CENTERS_FIELD_NUMBER: _ClassVar[int]
    MAX_CENTERS_FIELD_NUMBER: _ClassVar[int]
    MAX_STATIONS_FIELD_NUMBER: _ClassVar[int]
    TOGETHER_FIELD_NUMBER: _ClassVar[int]
    APART_FIELD_NUMBER: _ClassVar[int]
    FIXED_FIELD_NUMBER: _ClassVar[int]
    max_parallel_centers: int
    max_centers: int
    max_stations: int
    together: _containers.RepeatedCompositeFieldContainer[TaskGroup]
    apart: _containers.RepeatedCompositeFieldContainer[TaskGroup]
    fixed: _containers.RepeatedCompositeFieldContainer[FixedTask]
    def __init__(self, max_parallel_centers: _Optional[int] = ..., max_centers: _Optional[int] = ..., max_stations: _Optional[int] = ..., together: _Optional[_Iterable[_Union[TaskGroup, _Mapping]]] = ..., apart: _Optional[_Iterable[_Union[TaskGroup, _Mapping]]] = ..., fixed: _Optional[_Iterable[_Union[FixedTask, _Mapping]]] = ...) -> None: ...

class ExistingStation(_message.Message):
    __slots__ = ("centers", "tasks", "resources")
    CENTERS_FIELD_NUMBER: _ClassVar[int]
    TASKS_FIELD_NUMBER: _ClassVar[int]
    RESOURCES_FIELD_NUMBER: _ClassVar[int]
    centers: int
    tasks: _containers.RepeatedScalarFieldContainer[str]
    resources: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, centers: _Optional[int] = ..., tasks: _Optional[_Iterable[str]] = ..., resources: _Optional[_Iterable[str]] = ...) -> None: ...

class ExistingLine(_message.Message):
    __slots__ = ("stations", "volume", "production_seconds")
    STATIONS_FIELD_NUMBER: _ClassVar[int]
    VOLUME_FIELD_NUMBER: _ClassVar[int]
    PRODUCTION_SECONDS_FIELD_NUMBER: _ClassVar[int]
    stations: _containers.RepeatedCompositeFieldContainer[ExistingStation]
    volume: float
    production_seconds: float
    def __init__(self, stations: _Optional[_Iterable[_Union[ExistingStation, _Mapping]]] = ..., volume: _Optional[float] = ..., production_seconds: _Optional[float] = ...) -> None: ...
