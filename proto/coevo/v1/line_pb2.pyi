from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Process(_message.Message):
    __slots__ = ("id", "name", "seconds", "resources", "unit_cost", "automatic", "stddev_seconds", "positions", "workers")
    ID_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    SECONDS_FIELD_NUMBER: _ClassVar[int]
    RESOURCES_FIELD_NUMBER: _ClassVar[int]
    UNIT_COST_FIELD_NUMBER: _ClassVar[int]
    AUTOMATIC_FIELD_NUMBER: _ClassVar[int]
    STDDEV_SECONDS_FIELD_NUMBER: _ClassVar[int]
    POSITIONS_FIELD_NUMBER: _ClassVar[int]
    WORKERS_FIELD_NUMBER: _ClassVar[int]
    id: str
    name: str
    seconds: float
    resources: _containers.RepeatedScalarFieldContainer[str]
    unit_cost: float
    automatic: bool
    stddev_seconds: float
    positions: _containers.RepeatedScalarFieldContainer[str]
    workers: int
    def __init__(self, id: _Optional[str] = ..., name: _Optional[str] = ..., seconds: _Optional[float] = ..., resources: _Optional[_Iterable[str]] = ..., unit_cost: _Optional[float] = ..., automatic: _Optional[bool] = ..., stddev_seconds: _Optional[float] = ..., positions: _Optional[_Iterable[str]] = ..., workers: _Optional[int] = ...) -> None: ...

class Task(_message.Message):
    __slots__ = ("id", "name", "seconds", "after", "resources", "processes", "move_cost", "stddev_seconds", "value_added", "positions", "workers", "option")
    ID_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    SECONDS_FIELD_NUMBER: _ClassVar[int]
    AFTER_FIELD_NUMBER: _ClassVar[int]
    RESOURCES_FIELD_NUMBER: _ClassVar[int]
    PROCESSES_FIELD_NUMBER: _ClassVar[int]
    MOVE_COST_FIELD_NUMBER: _ClassVar[int]
    STDDEV_SECONDS_FIELD_NUMBER: _ClassVar[int]
    VALUE_ADDED_FIELD_NUMBER: _ClassVar[int]
    POSITIONS_FIELD_NUMBER: _ClassVar[int]
    WORKERS_FIELD_NUMBER: _ClassVar[int]
    OPTION_FIELD_NUMBER: _ClassVar[int]
    id: str
    name: str
    seconds: float
    after: _containers.RepeatedScalarFieldContainer[str]
    resources: _containers.RepeatedScalarFieldContainer[str]
    processes: _containers.RepeatedCompositeFieldContainer[Process]
    move_cost: float
    stddev_seconds: float
    value_added: bool
    positions: _containers.RepeatedScalarFieldContainer[str]
    workers: int
    option: str
    def __init__(self, id: _Optional[str] = ..., name: _Optional[str] = ..., seconds: _Optional[float] = ..., after: _Optional[_Iterable[str]] = ..., resources: _Optional[_Iterable[str]] = ..., processes: _Optional[_Iterable[_Union[Process, _Mapping]]] = ..., move_cost: _Optional[float] = ..., stddev_seconds: _Optional[float] = ..., value_added: _Optional[bool] = ..., positions: _Optional[_Iterable[str]] = ..., workers: _Optional[int] = ..., option: _Optional[str] = ...) -> None: ...

class Position(_message.Message):
    __slots__ = ("id", "name", "automatic", "max_stations")
    ID_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    AUTOMATIC_FIELD_NUMBER: _ClassVar[int]
    MAX_STATIONS_FIELD_NUMBER: _ClassVar[int]
    id: str
    name: str
    automatic: bool
    max_stations: int
    def __init__(self, id: _Optional[str] = ..., name: _Optional[str] = ..., automatic: _Optional[bool] = ..., max_stations: _Optional[int] = ...) -> None: ...

class Equipment(_message.Message):
    __slots__ = ("id", "name", "purchase_cost", "salvage_value", "install_seconds", "remove_seconds", "max_units", "residual_value")
    ID_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    PURCHASE_COST_FIELD_NUMBER: _ClassVar[int]
    SALVAGE_VALUE_FIELD_NUMBER: _ClassVar[int]
    INSTALL_SECONDS_FIELD_NUMBER: _ClassVar[int]
    REMOVE_SECONDS_FIELD_NUMBER: _ClassVar[int]
    MAX_UNITS_FIELD_NUMBER: _ClassVar[int]
    RESIDUAL_VALUE_FIELD_NUMBER: _ClassVar[int]
    id: str
    name: str
    purchase_cost: float
    salvage_value: float
    install_seconds: float
    remove_seconds: float
    max_units: int
    residual_value: float
    def __init__(self, id: _Optional[str] = ..., name: _Optional[str] = ..., purchase_cost: _Optional[float] = ..., salvage_value: _Optional[float] = ..., install_seconds: _Optional[float] = ..., remove_seconds: _Optional[float] = ..., max_units: _Optional[int] = ..., residual_value: _Optional[float] = ...) -> None: ...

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

class AllowedStations(_message.Message):
    __slots__ = ("task", "stations")
    TASK_FIELD_NUMBER: _ClassVar[int]
    STATIONS_FIELD_NUMBER: _ClassVar[int]
    task: str
    stations: _containers.RepeatedScalarFieldContainer[int]
    def __init__(self, task: _Optional[str] = ..., stations: _Optional[_Iterable[int]] = ...) -> None: ...

class StationLimit(_message.Message):
    __slots__ = ("id", "name", "max", "tasks")
    class TasksEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: float
        def __init__(self, key: _Optional[str] = ..., value: _Optional[float] = ...) -> None: ...
    ID_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    MAX_FIELD_NUMBER: _ClassVar[int]
    TASKS_FIELD_NUMBER: _ClassVar[int]
    id: str
    name: str
    max: float
    tasks: _containers.ScalarMap[str, float]
    def __init__(self, id: _Optional[str] = ..., name: _Optional[str] = ..., max: _Optional[float] = ..., tasks: _Optional[_Mapping[str, float]] = ...) -> None: ...

class ResourceGroup(_message.Message):
    __slots__ = ("resources", "max")
    RESOURCES_FIELD_NUMBER: _ClassVar[int]
    MAX_FIELD_NUMBER: _ClassVar[int]
    resources: _containers.RepeatedScalarFieldContainer[str]
    max: int
    def __init__(self, resources: _Optional[_Iterable[str]] = ..., max: _Optional[int] = ...) -> None: ...

class Pin(_message.Message):
    __slots__ = ("generation", "tasks", "station", "new_station", "whole_station", "processes")
    class ProcessesEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: str
        def __init__(self, key: _Optional[str] = ..., value: _Optional[str] = ...) -> None: ...
    GENERATION_FIELD_NUMBER: _ClassVar[int]
    TASKS_FIELD_NUMBER: _ClassVar[int]
    STATION_FIELD_NUMBER: _ClassVar[int]
    NEW_STATION_FIELD_NUMBER: _ClassVar[int]
    WHOLE_STATION_FIELD_NUMBER: _ClassVar[int]
    PROCESSES_FIELD_NUMBER: _ClassVar[int]
    generation: int
    tasks: _containers.RepeatedScalarFieldContainer[str]
    station: int
    new_station: bool
    whole_station: bool
    processes: _containers.ScalarMap[str, str]
    def __init__(self, generation: _Optional[int] = ..., tasks: _Optional[_Iterable[str]] = ..., station: _Optional[int] = ..., new_station: _Optional[bool] = ..., whole_station: _Optional[bool] = ..., processes: _Optional[_Mapping[str, str]] = ...) -> None: ...

class LineRules(_message.Message):
    __slots__ = ("max_parallel_centers", "max_centers", "max_stations", "together", "apart", "fixed", "insert_stations", "exclusive", "allowed", "limits", "on_time_probability", "max_model_overload", "pins", "positions", "max_workers_per_station")
    MAX_PARALLEL_CENTERS_FIELD_NUMBER: _ClassVar[int]
    MAX_CENTERS_FIELD_NUMBER: _ClassVar[int]
    MAX_STATIONS_FIELD_NUMBER: _ClassVar[int]
    TOGETHER_FIELD_NUMBER: _ClassVar[int]
    APART_FIELD_NUMBER: _ClassVar[int]
    FIXED_FIELD_NUMBER: _ClassVar[int]
    INSERT_STATIONS_FIELD_NUMBER: _ClassVar[int]
    EXCLUSIVE_FIELD_NUMBER: _ClassVar[int]
    ALLOWED_FIELD_NUMBER: _ClassVar[int]
    LIMITS_FIELD_NUMBER: _ClassVar[int]
    ON_TIME_PROBABILITY_FIELD_NUMBER: _ClassVar[int]
    MAX_MODEL_OVERLOAD_FIELD_NUMBER: _ClassVar[int]
    PINS_FIELD_NUMBER: _ClassVar[int]
    POSITIONS_FIELD_NUMBER: _ClassVar[int]
    MAX_WORKERS_PER_STATION_FIELD_NUMBER: _ClassVar[int]
    max_parallel_centers: int
    max_centers: int
    max_stations: int
    together: _containers.RepeatedCompositeFieldContainer[TaskGroup]
    apart: _containers.RepeatedCompositeFieldContainer[TaskGroup]
    fixed: _containers.RepeatedCompositeFieldContainer[FixedTask]
    insert_stations: bool
    exclusive: _containers.RepeatedCompositeFieldContainer[ResourceGroup]
    allowed: _containers.RepeatedCompositeFieldContainer[AllowedStations]
    limits: _containers.RepeatedCompositeFieldContainer[StationLimit]
    on_time_probability: float
    max_model_overload: float
    pins: _containers.RepeatedCompositeFieldContainer[Pin]
    positions: _containers.RepeatedCompositeFieldContainer[Position]
    max_workers_per_station: int
    def __init__(self, max_parallel_centers: _Optional[int] = ..., max_centers: _Optional[int] = ..., max_stations: _Optional[int] = ..., together: _Optional[_Iterable[_Union[TaskGroup, _Mapping]]] = ..., apart: _Optional[_Iterable[_Union[TaskGroup, _Mapping]]] = ..., fixed: _Optional[_Iterable[_Union[FixedTask, _Mapping]]] = ..., insert_stations: _Optional[bool] = ..., exclusive: _Optional[_Iterable[_Union[ResourceGroup, _Mapping]]] = ..., allowed: _Optional[_Iterable[_Union[AllowedStations, _Mapping]]] = ..., limits: _Optional[_Iterable[_Union[StationLimit, _Mapping]]] = ..., on_time_probability: _Optional[float] = ..., max_model_overload: _Optional[float] = ..., pins: _Optional[_Iterable[_Union[Pin, _Mapping]]] = ..., positions: _Optional[_Iterable[_Union[Position, _Mapping]]] = ..., max_workers_per_station: _Optional[int] = ...) -> None: ...

class ExistingStation(_message.Message):
    __slots__ = ("centers", "tasks", "resources", "processes", "name")
    class ProcessesEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: str
        def __init__(self, key: _Optional[str] = ..., value: _Optional[str] = ...) -> None: ...
    CENTERS_FIELD_NUMBER: _ClassVar[int]
    TASKS_FIELD_NUMBER: _ClassVar[int]
    RESOURCES_FIELD_NUMBER: _ClassVar[int]
    PROCESSES_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    centers: int
    tasks: _containers.RepeatedScalarFieldContainer[str]
    resources: _containers.RepeatedScalarFieldContainer[str]
    processes: _containers.ScalarMap[str, str]
    name: str
    def __init__(self, centers: _Optional[int] = ..., tasks: _Optional[_Iterable[str]] = ..., resources: _Optional[_Iterable[str]] = ..., processes: _Optional[_Mapping[str, str]] = ..., name: _Optional[str] = ...) -> None: ...

class ExistingLine(_message.Message):
    __slots__ = ("stations", "volume", "production_seconds", "headcount")
    STATIONS_FIELD_NUMBER: _ClassVar[int]
    VOLUME_FIELD_NUMBER: _ClassVar[int]
    PRODUCTION_SECONDS_FIELD_NUMBER: _ClassVar[int]
    HEADCOUNT_FIELD_NUMBER: _ClassVar[int]
    stations: _containers.RepeatedCompositeFieldContainer[ExistingStation]
    volume: float
    production_seconds: float
    headcount: int
    def __init__(self, stations: _Optional[_Iterable[_Union[ExistingStation, _Mapping]]] = ..., volume: _Optional[float] = ..., production_seconds: _Optional[float] = ..., headcount: _Optional[int] = ...) -> None: ...
