from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Action(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    ACTION_UNSPECIFIED: _ClassVar[Action]
    ACTION_BUY: _ClassVar[Action]
    ACTION_INSTALL: _ClassVar[Action]
    ACTION_MOVE: _ClassVar[Action]
    ACTION_REMOVE: _ClassVar[Action]
    ACTION_SELL: _ClassVar[Action]
    ACTION_LAUNCH: _ClassVar[Action]
    ACTION_RETIRE: _ClassVar[Action]
    ACTION_DEVELOP: _ClassVar[Action]
    ACTION_OPEN: _ClassVar[Action]
    ACTION_CLOSE: _ClassVar[Action]
    ACTION_SWITCH: _ClassVar[Action]

class Subject(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    SUBJECT_UNSPECIFIED: _ClassVar[Subject]
    SUBJECT_CENTER: _ClassVar[Subject]
    SUBJECT_RESOURCE: _ClassVar[Subject]
    SUBJECT_TASK: _ClassVar[Subject]
    SUBJECT_VARIANT: _ClassVar[Subject]
    SUBJECT_INSTANCE: _ClassVar[Subject]
    SUBJECT_STATION: _ClassVar[Subject]
ACTION_UNSPECIFIED: Action
ACTION_BUY: Action
ACTION_INSTALL: Action
ACTION_MOVE: Action
ACTION_REMOVE: Action
ACTION_SELL: Action
ACTION_LAUNCH: Action
ACTION_RETIRE: Action
ACTION_DEVELOP: Action
ACTION_OPEN: Action
ACTION_CLOSE: Action
ACTION_SWITCH: Action
SUBJECT_UNSPECIFIED: Subject
SUBJECT_CENTER: Subject
SUBJECT_RESOURCE: Subject
SUBJECT_TASK: Subject
SUBJECT_VARIANT: Subject
SUBJECT_INSTANCE: Subject
SUBJECT_STATION: Subject

class ModelLoad(_message.Message):
    __slots__ = ("model", "load_seconds")
    MODEL_FIELD_NUMBER: _ClassVar[int]
    LOAD_SECONDS_FIELD_NUMBER: _ClassVar[int]
    model: str
    load_seconds: float
    def __init__(self, model: _Optional[str] = ..., load_seconds: _Optional[float] = ...) -> None: ...

class LimitUse(_message.Message):
    __slots__ = ("id", "used", "max")
    ID_FIELD_NUMBER: _ClassVar[int]
    USED_FIELD_NUMBER: _ClassVar[int]
    MAX_FIELD_NUMBER: _ClassVar[int]
    id: str
    used: float
    max: float
    def __init__(self, id: _Optional[str] = ..., used: _Optional[float] = ..., max: _Optional[float] = ...) -> None: ...

class ScheduledTask(_message.Message):
    __slots__ = ("task", "positions", "start_seconds", "end_seconds")
    TASK_FIELD_NUMBER: _ClassVar[int]
    POSITIONS_FIELD_NUMBER: _ClassVar[int]
    START_SECONDS_FIELD_NUMBER: _ClassVar[int]
    END_SECONDS_FIELD_NUMBER: _ClassVar[int]
    task: str
    positions: _containers.RepeatedScalarFieldContainer[str]
    start_seconds: float
    end_seconds: float
    def __init__(self, task: _Optional[str] = ..., positions: _Optional[_Iterable[str]] = ..., start_seconds: _Optional[float] = ..., end_seconds: _Optional[float] = ...) -> None: ...

class Station(_message.Message):
    __slots__ = ("centers", "staffed_centers", "tasks", "resources", "load_seconds", "utilization", "task_seconds", "model_loads", "id", "processes", "idle_resources", "limits", "on_time_probability", "safety_seconds", "automatic_tasks", "name", "schedule", "peak_load_seconds", "peak_options", "over_cycle_share")
    class ProcessesEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: str
        def __init__(self, key: _Optional[str] = ..., value: _Optional[str] = ...) -> None: ...
    CENTERS_FIELD_NUMBER: _ClassVar[int]
    STAFFED_CENTERS_FIELD_NUMBER: _ClassVar[int]
    TASKS_FIELD_NUMBER: _ClassVar[int]
    RESOURCES_FIELD_NUMBER: _ClassVar[int]
    LOAD_SECONDS_FIELD_NUMBER: _ClassVar[int]
    UTILIZATION_FIELD_NUMBER: _ClassVar[int]
    TASK_SECONDS_FIELD_NUMBER: _ClassVar[int]
    MODEL_LOADS_FIELD_NUMBER: _ClassVar[int]
    ID_FIELD_NUMBER: _ClassVar[int]
    PROCESSES_FIELD_NUMBER: _ClassVar[int]
    IDLE_RESOURCES_FIELD_NUMBER: _ClassVar[int]
    LIMITS_FIELD_NUMBER: _ClassVar[int]
    ON_TIME_PROBABILITY_FIELD_NUMBER: _ClassVar[int]
    SAFETY_SECONDS_FIELD_NUMBER: _ClassVar[int]
    AUTOMATIC_TASKS_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    SCHEDULE_FIELD_NUMBER: _ClassVar[int]
    PEAK_LOAD_SECONDS_FIELD_NUMBER: _ClassVar[int]
    PEAK_OPTIONS_FIELD_NUMBER: _ClassVar[int]
    OVER_CYCLE_SHARE_FIELD_NUMBER: _ClassVar[int]
    centers: int
    staffed_centers: int
    tasks: _containers.RepeatedScalarFieldContainer[str]
    resources: _containers.RepeatedScalarFieldContainer[str]
    load_seconds: float
    utilization: float
    task_seconds: _containers.RepeatedScalarFieldContainer[float]
    model_loads: _containers.RepeatedCompositeFieldContainer[ModelLoad]
    id: str
    processes: _containers.ScalarMap[str, str]
    idle_resources: _containers.RepeatedScalarFieldContainer[str]
    limits: _containers.RepeatedCompositeFieldContainer[LimitUse]
    on_time_probability: float
    safety_seconds: float
    automatic_tasks: _containers.RepeatedScalarFieldContainer[str]
    name: str
    schedule: _containers.RepeatedCompositeFieldContainer[ScheduledTask]
    peak_load_seconds: float
    peak_options: _containers.RepeatedScalarFieldContainer[str]
    over_cycle_share: float
    def __init__(self, centers: _Optional[int] = ..., staffed_centers: _Optional[int] = ..., tasks: _Optional[_Iterable[str]] = ..., resources: _Optional[_Iterable[str]] = ..., load_seconds: _Optional[float] = ..., utilization: _Optional[float] = ..., task_seconds: _Optional[_Iterable[float]] = ..., model_loads: _Optional[_Iterable[_Union[ModelLoad, _Mapping]]] = ..., id: _Optional[str] = ..., processes: _Optional[_Mapping[str, str]] = ..., idle_resources: _Optional[_Iterable[str]] = ..., limits: _Optional[_Iterable[_Union[LimitUse, _Mapping]]] = ..., on_time_probability: _Optional[float] = ..., safety_seconds: _Optional[float] = ..., automatic_tasks: _Optional[_Iterable[str]] = ..., name: _Optional[str] = ..., schedule: _Optional[_Iterable[_Union[ScheduledTask, _Mapping]]] = ..., peak_load_seconds: _Optional[float] = ..., peak_options: _Optional[_Iterable[str]] = ..., over_cycle_share: _Optional[float] = ...) -> None: ...

class Variant(_message.Message):
    __slots__ = ("instances", "share", "volume", "price", "unit_cost", "margin", "seconds", "launched")
    INSTANCES_FIELD_NUMBER: _ClassVar[int]
    SHARE_FIELD_NUMBER: _ClassVar[int]
    VOLUME_FIELD_NUMBER: _ClassVar[int]
    PRICE_FIELD_NUMBER: _ClassVar[int]
    UNIT_COST_FIELD_NUMBER: _ClassVar[int]
    MARGIN_FIELD_NUMBER: _ClassVar[int]
    SECONDS_FIELD_NUMBER: _ClassVar[int]
    LAUNCHED_FIELD_NUMBER: _ClassVar[int]
    instances: _containers.RepeatedScalarFieldContainer[str]
    share: float
    volume: float
    price: float
    unit_cost: float
    margin: float
    seconds: float
    launched: bool
    def __init__(self, instances: _Optional[_Iterable[str]] = ..., share: _Optional[float] = ..., volume: _Optional[float] = ..., price: _Optional[float] = ..., unit_cost: _Optional[float] = ..., margin: _Optional[float] = ..., seconds: _Optional[float] = ..., launched: _Optional[bool] = ...) -> None: ...

class CostTerms(_message.Message):
    __slots__ = ("labor", "equipment", "rearrangement", "lost_production", "development", "launch", "total", "margin", "task_moves", "running", "shift_overhead", "hiring", "layoffs", "residual_value")
    LABOR_FIELD_NUMBER: _ClassVar[int]
    EQUIPMENT_FIELD_NUMBER: _ClassVar[int]
    REARRANGEMENT_FIELD_NUMBER: _ClassVar[int]
    LOST_PRODUCTION_FIELD_NUMBER: _ClassVar[int]
    DEVELOPMENT_FIELD_NUMBER: _ClassVar[int]
    LAUNCH_FIELD_NUMBER: _ClassVar[int]
    TOTAL_FIELD_NUMBER: _ClassVar[int]
    MARGIN_FIELD_NUMBER: _ClassVar[int]
    TASK_MOVES_FIELD_NUMBER: _ClassVar[int]
    RUNNING_FIELD_NUMBER: _ClassVar[int]
    SHIFT_OVERHEAD_FIELD_NUMBER: _ClassVar[int]
    HIRING_FIELD_NUMBER: _ClassVar[int]
    LAYOFFS_FIELD_NUMBER: _ClassVar[int]
    RESIDUAL_VALUE_FIELD_NUMBER: _ClassVar[int]
    labor: float
    equipment: float
    rearrangement: float
    lost_production: float
    development: float
    launch: float
    total: float
    margin: float
    task_moves: float
    running: float
    shift_overhead: float
    hiring: float
    layoffs: float
    residual_value: float
    def __init__(self, labor: _Optional[float] = ..., equipment: _Optional[float] = ..., rearrangement: _Optional[float] = ..., lost_production: _Optional[float] = ..., development: _Optional[float] = ..., launch: _Optional[float] = ..., total: _Optional[float] = ..., margin: _Optional[float] = ..., task_moves: _Optional[float] = ..., running: _Optional[float] = ..., shift_overhead: _Optional[float] = ..., hiring: _Optional[float] = ..., layoffs: _Optional[float] = ..., residual_value: _Optional[float] = ...) -> None: ...

class Costs(_message.Message):
    __slots__ = ("paid", "discounted", "discount_factor", "running_discount_factor", "end_discount_factor")
    PAID_FIELD_NUMBER: _ClassVar[int]
    DISCOUNTED_FIELD_NUMBER: _ClassVar[int]
    DISCOUNT_FACTOR_FIELD_NUMBER: _ClassVar[int]
    RUNNING_DISCOUNT_FACTOR_FIELD_NUMBER: _ClassVar[int]
    END_DISCOUNT_FACTOR_FIELD_NUMBER: _ClassVar[int]
    paid: CostTerms
    discounted: CostTerms
    discount_factor: float
    running_discount_factor: float
    end_discount_factor: float
    def __init__(self, paid: _Optional[_Union[CostTerms, _Mapping]] = ..., discounted: _Optional[_Union[CostTerms, _Mapping]] = ..., discount_factor: _Optional[float] = ..., running_discount_factor: _Optional[float] = ..., end_discount_factor: _Optional[float] = ...) -> None: ...

class Change(_message.Message):
    __slots__ = ("action", "subject", "id", "count", "from_station", "to_station", "seconds", "cost", "instances", "from_station_id", "to_station_id", "previous_station_id", "next_station_id", "from_process", "to_process")
    ACTION_FIELD_NUMBER: _ClassVar[int]
    SUBJECT_FIELD_NUMBER: _ClassVar[int]
    ID_FIELD_NUMBER: _ClassVar[int]
    COUNT_FIELD_NUMBER: _ClassVar[int]
    FROM_STATION_FIELD_NUMBER: _ClassVar[int]
    TO_STATION_FIELD_NUMBER: _ClassVar[int]
    SECONDS_FIELD_NUMBER: _ClassVar[int]
    COST_FIELD_NUMBER: _ClassVar[int]
    INSTANCES_FIELD_NUMBER: _ClassVar[int]
    FROM_STATION_ID_FIELD_NUMBER: _ClassVar[int]
    TO_STATION_ID_FIELD_NUMBER: _ClassVar[int]
    PREVIOUS_STATION_ID_FIELD_NUMBER: _ClassVar[int]
    NEXT_STATION_ID_FIELD_NUMBER: _ClassVar[int]
    FROM_PROCESS_FIELD_NUMBER: _ClassVar[int]
    TO_PROCESS_FIELD_NUMBER: _ClassVar[int]
    action: Action
    subject: Subject
    id: str
    count: int
    from_station: int
    to_station: int
    seconds: float
    cost: float
    instances: _containers.RepeatedScalarFieldContainer[str]
    from_station_id: str
    to_station_id: str
    previous_station_id: str
    next_station_id: str
    from_process: str
    to_process: str
    def __init__(self, action: _Optional[_Union[Action, str]] = ..., subject: _Optional[_Union[Subject, str]] = ..., id: _Optional[str] = ..., count: _Optional[int] = ..., from_station: _Optional[int] = ..., to_station: _Optional[int] = ..., seconds: _Optional[float] = ..., cost: _Optional[float] = ..., instances: _Optional[_Iterable[str]] = ..., from_station_id: _Optional[str] = ..., to_station_id: _Optional[str] = ..., previous_station_id: _Optional[str] = ..., next_station_id: _Optional[str] = ..., from_process: _Optional[str] = ..., to_process: _Optional[str] = ...) -> None: ...

class LineFigures(_message.Message):
    __slots__ = ("centers", "staffed_centers", "efficiency", "idle_seconds", "smoothness_seconds")
    CENTERS_FIELD_NUMBER: _ClassVar[int]
    STAFFED_CENTERS_FIELD_NUMBER: _ClassVar[int]
    EFFICIENCY_FIELD_NUMBER: _ClassVar[int]
    IDLE_SECONDS_FIELD_NUMBER: _ClassVar[int]
    SMOOTHNESS_SECONDS_FIELD_NUMBER: _ClassVar[int]
    centers: int
    staffed_centers: int
    efficiency: float
    idle_seconds: float
    smoothness_seconds: float
    def __init__(self, centers: _Optional[int] = ..., staffed_centers: _Optional[int] = ..., efficiency: _Optional[float] = ..., idle_seconds: _Optional[float] = ..., smoothness_seconds: _Optional[float] = ...) -> None: ...

class CompetitorShare(_message.Message):
    __slots__ = ("id", "share")
    ID_FIELD_NUMBER: _ClassVar[int]
    SHARE_FIELD_NUMBER: _ClassVar[int]
    id: str
    share: float
    def __init__(self, id: _Optional[str] = ..., share: _Optional[float] = ...) -> None: ...

class MarketFigures(_message.Message):
    __slots__ = ("share", "no_purchase_share", "non_buyers", "competitors")
    SHARE_FIELD_NUMBER: _ClassVar[int]
    NO_PURCHASE_SHARE_FIELD_NUMBER: _ClassVar[int]
    NON_BUYERS_FIELD_NUMBER: _ClassVar[int]
    COMPETITORS_FIELD_NUMBER: _ClassVar[int]
    share: float
    no_purchase_share: float
    non_buyers: _containers.RepeatedScalarFieldContainer[str]
    competitors: _containers.RepeatedCompositeFieldContainer[CompetitorShare]
    def __init__(self, share: _Optional[float] = ..., no_purchase_share: _Optional[float] = ..., non_buyers: _Optional[_Iterable[str]] = ..., competitors: _Optional[_Iterable[_Union[CompetitorShare, _Mapping]]] = ...) -> None: ...

class PortfolioFigures(_message.Message):
    __slots__ = ("oversupply", "efficiency", "utilization", "station_evenness", "variant_evenness", "supply")
    class SupplyEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: float
        def __init__(self, key: _Optional[str] = ..., value: _Optional[float] = ...) -> None: ...
    OVERSUPPLY_FIELD_NUMBER: _ClassVar[int]
    EFFICIENCY_FIELD_NUMBER: _ClassVar[int]
    UTILIZATION_FIELD_NUMBER: _ClassVar[int]
    STATION_EVENNESS_FIELD_NUMBER: _ClassVar[int]
    VARIANT_EVENNESS_FIELD_NUMBER: _ClassVar[int]
    SUPPLY_FIELD_NUMBER: _ClassVar[int]
    oversupply: float
    efficiency: float
    utilization: float
    station_evenness: float
    variant_evenness: float
    supply: _containers.ScalarMap[str, float]
    def __init__(self, oversupply: _Optional[float] = ..., efficiency: _Optional[float] = ..., utilization: _Optional[float] = ..., station_evenness: _Optional[float] = ..., variant_evenness: _Optional[float] = ..., supply: _Optional[_Mapping[str, float]] = ...) -> None: ...

class GenerationPlan(_message.Message):
    __slots__ = ("stations", "variants", "costs", "changes", "cycle_seconds", "volume", "downtime_seconds", "line", "market", "portfolio", "changeover_work_seconds", "task_moves", "parent", "probability", "shift_plan", "overtime_hours", "shifts", "working_seconds", "headcount", "headcount_change", "outlay", "unit_cost")
    STATIONS_FIELD_NUMBER: _ClassVar[int]
    VARIANTS_FIELD_NUMBER: _ClassVar[int]
    COSTS_FIELD_NUMBER: _ClassVar[int]
    CHANGES_FIELD_NUMBER: _ClassVar[int]
    CYCLE_SECONDS_FIELD_NUMBER: _ClassVar[int]
    VOLUME_FIELD_NUMBER: _ClassVar[int]
    DOWNTIME_SECONDS_FIELD_NUMBER: _ClassVar[int]
    LINE_FIELD_NUMBER: _ClassVar[int]
    MARKET_FIELD_NUMBER: _ClassVar[int]
    PORTFOLIO_FIELD_NUMBER: _ClassVar[int]
    CHANGEOVER_WORK_SECONDS_FIELD_NUMBER: _ClassVar[int]
    TASK_MOVES_FIELD_NUMBER: _ClassVar[int]
    PARENT_FIELD_NUMBER: _ClassVar[int]
    PROBABILITY_FIELD_NUMBER: _ClassVar[int]
    SHIFT_PLAN_FIELD_NUMBER: _ClassVar[int]
    OVERTIME_HOURS_FIELD_NUMBER: _ClassVar[int]
    SHIFTS_FIELD_NUMBER: _ClassVar[int]
    WORKING_SECONDS_FIELD_NUMBER: _ClassVar[int]
    HEADCOUNT_FIELD_NUMBER: _ClassVar[int]
    HEADCOUNT_CHANGE_FIELD_NUMBER: _ClassVar[int]
    OUTLAY_FIELD_NUMBER: _ClassVar[int]
    UNIT_COST_FIELD_NUMBER: _ClassVar[int]
    stations: _containers.RepeatedCompositeFieldContainer[Station]
    variants: _containers.RepeatedCompositeFieldContainer[Variant]
    costs: Costs
    changes: _containers.RepeatedCompositeFieldContainer[Change]
    cycle_seconds: float
    volume: float
    downtime_seconds: float
    line: LineFigures
    market: MarketFigures
    portfolio: PortfolioFigures
    changeover_work_seconds: float
    task_moves: int
    parent: int
    probability: float
    shift_plan: str
    overtime_hours: float
    shifts: int
    working_seconds: float
    headcount: int
    headcount_change: int
    outlay: float
    unit_cost: float
    def __init__(self, stations: _Optional[_Iterable[_Union[Station, _Mapping]]] = ..., variants: _Optional[_Iterable[_Union[Variant, _Mapping]]] = ..., costs: _Optional[_Union[Costs, _Mapping]] = ..., changes: _Optional[_Iterable[_Union[Change, _Mapping]]] = ..., cycle_seconds: _Optional[float] = ..., volume: _Optional[float] = ..., downtime_seconds: _Optional[float] = ..., line: _Optional[_Union[LineFigures, _Mapping]] = ..., market: _Optional[_Union[MarketFigures, _Mapping]] = ..., portfolio: _Optional[_Union[PortfolioFigures, _Mapping]] = ..., changeover_work_seconds: _Optional[float] = ..., task_moves: _Optional[int] = ..., parent: _Optional[int] = ..., probability: _Optional[float] = ..., shift_plan: _Optional[str] = ..., overtime_hours: _Optional[float] = ..., shifts: _Optional[int] = ..., working_seconds: _Optional[float] = ..., headcount: _Optional[int] = ..., headcount_change: _Optional[int] = ..., outlay: _Optional[float] = ..., unit_cost: _Optional[float] = ...) -> None: ...

class Plan(_message.Message):
    __slots__ = ("generations",)
    GENERATIONS_FIELD_NUMBER: _ClassVar[int]
    generations: _containers.RepeatedCompositeFieldContainer[GenerationPlan]
    def __init__(self, generations: _Optional[_Iterable[_Union[GenerationPlan, _Mapping]]] = ...) -> None: ...

class CashFlowYear(_message.Message):
    __slots__ = ("year", "labor", "running", "shift_overhead", "equipment", "rearrangement", "lost_production", "task_moves", "hiring", "layoffs", "development", "launch", "residual_value", "margin", "total", "present_value")
    YEAR_FIELD_NUMBER: _ClassVar[int]
    LABOR_FIELD_NUMBER: _ClassVar[int]
    RUNNING_FIELD_NUMBER: _ClassVar[int]
    SHIFT_OVERHEAD_FIELD_NUMBER: _ClassVar[int]
    EQUIPMENT_FIELD_NUMBER: _ClassVar[int]
    REARRANGEMENT_FIELD_NUMBER: _ClassVar[int]
    LOST_PRODUCTION_FIELD_NUMBER: _ClassVar[int]
    TASK_MOVES_FIELD_NUMBER: _ClassVar[int]
    HIRING_FIELD_NUMBER: _ClassVar[int]
    LAYOFFS_FIELD_NUMBER: _ClassVar[int]
    DEVELOPMENT_FIELD_NUMBER: _ClassVar[int]
    LAUNCH_FIELD_NUMBER: _ClassVar[int]
    RESIDUAL_VALUE_FIELD_NUMBER: _ClassVar[int]
    MARGIN_FIELD_NUMBER: _ClassVar[int]
    TOTAL_FIELD_NUMBER: _ClassVar[int]
    PRESENT_VALUE_FIELD_NUMBER: _ClassVar[int]
    year: int
    labor: float
    running: float
    shift_overhead: float
    equipment: float
    rearrangement: float
    lost_production: float
    task_moves: float
    hiring: float
    layoffs: float
    development: float
    launch: float
    residual_value: float
    margin: float
    total: float
    present_value: float
    def __init__(self, year: _Optional[int] = ..., labor: _Optional[float] = ..., running: _Optional[float] = ..., shift_overhead: _Optional[float] = ..., equipment: _Optional[float] = ..., rearrangement: _Optional[float] = ..., lost_production: _Optional[float] = ..., task_moves: _Optional[float] = ..., hiring: _Optional[float] = ..., layoffs: _Optional[float] = ..., development: _Optional[float] = ..., launch: _Optional[float] = ..., residual_value: _Optional[float] = ..., margin: _Optional[float] = ..., total: _Optional[float] = ..., present_value: _Optional[float] = ...) -> None: ...

class Today(_message.Message):
    __slots__ = ("headcount", "unit_cost")
    HEADCOUNT_FIELD_NUMBER: _ClassVar[int]
    UNIT_COST_FIELD_NUMBER: _ClassVar[int]
    headcount: int
    unit_cost: float
    def __init__(self, headcount: _Optional[int] = ..., unit_cost: _Optional[float] = ...) -> None: ...

class Scenario(_message.Message):
    __slots__ = ("generations", "generation_numbers", "probability", "total", "cash_flow")
    GENERATIONS_FIELD_NUMBER: _ClassVar[int]
    GENERATION_NUMBERS_FIELD_NUMBER: _ClassVar[int]
    PROBABILITY_FIELD_NUMBER: _ClassVar[int]
    TOTAL_FIELD_NUMBER: _ClassVar[int]
    CASH_FLOW_FIELD_NUMBER: _ClassVar[int]
    generations: _containers.RepeatedScalarFieldContainer[str]
    generation_numbers: _containers.RepeatedScalarFieldContainer[int]
    probability: float
    total: float
    cash_flow: _containers.RepeatedCompositeFieldContainer[CashFlowYear]
    def __init__(self, generations: _Optional[_Iterable[str]] = ..., generation_numbers: _Optional[_Iterable[int]] = ..., probability: _Optional[float] = ..., total: _Optional[float] = ..., cash_flow: _Optional[_Iterable[_Union[CashFlowYear, _Mapping]]] = ...) -> None: ...

class Violation(_message.Message):
    __slots__ = ("code", "message", "generation", "station", "tasks")
    CODE_FIELD_NUMBER: _ClassVar[int]
    MESSAGE_FIELD_NUMBER: _ClassVar[int]
    GENERATION_FIELD_NUMBER: _ClassVar[int]
    STATION_FIELD_NUMBER: _ClassVar[int]
    TASKS_FIELD_NUMBER: _ClassVar[int]
    code: str
    message: str
    generation: int
    station: int
    tasks: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, code: _Optional[str] = ..., message: _Optional[str] = ..., generation: _Optional[int] = ..., station: _Optional[int] = ..., tasks: _Optional[_Iterable[str]] = ...) -> None: ...
