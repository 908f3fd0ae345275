from coevo.v1 import line_pb2 as _line_pb2
from coevo.v1 import market_pb2 as _market_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Timing(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    TIMING_UNSPECIFIED: _ClassVar[Timing]
    TIMING_GENERATION_START: _ClassVar[Timing]
    TIMING_MID_YEAR: _ClassVar[Timing]
TIMING_UNSPECIFIED: Timing
TIMING_GENERATION_START: Timing
TIMING_MID_YEAR: Timing

class ShiftPlan(_message.Message):
    __slots__ = ("id", "name", "shifts", "hours_per_shift", "days_per_year", "break_hours", "wage_factor", "cost_per_year", "max_overtime_hours", "overtime_step_hours", "overtime_factor")
    ID_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    SHIFTS_FIELD_NUMBER: _ClassVar[int]
    HOURS_PER_SHIFT_FIELD_NUMBER: _ClassVar[int]
    DAYS_PER_YEAR_FIELD_NUMBER: _ClassVar[int]
    BREAK_HOURS_FIELD_NUMBER: _ClassVar[int]
    WAGE_FACTOR_FIELD_NUMBER: _ClassVar[int]
    COST_PER_YEAR_FIELD_NUMBER: _ClassVar[int]
    MAX_OVERTIME_HOURS_FIELD_NUMBER: _ClassVar[int]
    OVERTIME_STEP_HOURS_FIELD_NUMBER: _ClassVar[int]
    OVERTIME_FACTOR_FIELD_NUMBER: _ClassVar[int]
    id: str
    name: str
    shifts: int
    hours_per_shift: float
    days_per_year: float
    break_hours: float
    wage_factor: float
    cost_per_year: float
    max_overtime_hours: float
    overtime_step_hours: float
    overtime_factor: float
    def __init__(self, id: _Optional[str] = ..., name: _Optional[str] = ..., shifts: _Optional[int] = ..., hours_per_shift: _Optional[float] = ..., days_per_year: _Optional[float] = ..., break_hours: _Optional[float] = ..., wage_factor: _Optional[float] = ..., cost_per_year: _Optional[float] = ..., max_overtime_hours: _Optional[float] = ..., overtime_step_hours: _Optional[float] = ..., overtime_factor: _Optional[float] = ...) -> None: ...

class Generation(_message.Message):
    __slots__ = ("id", "name", "tasks", "task_seconds", "volume", "production_seconds", "years", "wage_per_hour", "lost_unit_cost", "center_prices", "resource_prices", "max_downtime_seconds", "budget", "max_task_moves", "changeover_crews", "shutdown_seconds", "parent", "probability", "efficiency", "shift_plans")
    class TaskSecondsEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: float
        def __init__(self, key: _Optional[str] = ..., value: _Optional[float] = ...) -> None: ...
    class ResourcePricesEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: _line_pb2.PriceOverride
        def __init__(self, key: _Optional[str] = ..., value: _Optional[_Union[_line_pb2.PriceOverride, _Mapping]] = ...) -> None: ...
    ID_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    TASKS_FIELD_NUMBER: _ClassVar[int]
    TASK_SECONDS_FIELD_NUMBER: _ClassVar[int]
    VOLUME_FIELD_NUMBER: _ClassVar[int]
    PRODUCTION_SECONDS_FIELD_NUMBER: _ClassVar[int]
    YEARS_FIELD_NUMBER: _ClassVar[int]
    WAGE_PER_HOUR_FIELD_NUMBER: _ClassVar[int]
    LOST_UNIT_COST_FIELD_NUMBER: _ClassVar[int]
    CENTER_PRICES_FIELD_NUMBER: _ClassVar[int]
    RESOURCE_PRICES_FIELD_NUMBER: _ClassVar[int]
    MAX_DOWNTIME_SECONDS_FIELD_NUMBER: _ClassVar[int]
    BUDGET_FIELD_NUMBER: _ClassVar[int]
    MAX_TASK_MOVES_FIELD_NUMBER: _ClassVar[int]
    CHANGEOVER_CREWS_FIELD_NUMBER: _ClassVar[int]
    SHUTDOWN_SECONDS_FIELD_NUMBER: _ClassVar[int]
    PARENT_FIELD_NUMBER: _ClassVar[int]
    PROBABILITY_FIELD_NUMBER: _ClassVar[int]
    EFFICIENCY_FIELD_NUMBER: _ClassVar[int]
    SHIFT_PLANS_FIELD_NUMBER: _ClassVar[int]
    id: str
    name: str
    tasks: _containers.RepeatedScalarFieldContainer[str]
    task_seconds: _containers.ScalarMap[str, float]
    volume: float
    production_seconds: float
    years: float
    wage_per_hour: float
    lost_unit_cost: float
    center_prices: _line_pb2.PriceOverride
    resource_prices: _containers.MessageMap[str, _line_pb2.PriceOverride]
    max_downtime_seconds: float
    budget: float
    max_task_moves: int
    changeover_crews: int
    shutdown_seconds: float
    parent: str
    probability: float
    efficiency: float
    shift_plans: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, id: _Optional[str] = ..., name: _Optional[str] = ..., tasks: _Optional[_Iterable[str]] = ..., task_seconds: _Optional[_Mapping[str, float]] = ..., volume: _Optional[float] = ..., production_seconds: _Optional[float] = ..., years: _Optional[float] = ..., wage_per_hour: _Optional[float] = ..., lost_unit_cost: _Optional[float] = ..., center_prices: _Optional[_Union[_line_pb2.PriceOverride, _Mapping]] = ..., resource_prices: _Optional[_Mapping[str, _line_pb2.PriceOverride]] = ..., max_downtime_seconds: _Optional[float] = ..., budget: _Optional[float] = ..., max_task_moves: _Optional[int] = ..., changeover_crews: _Optional[int] = ..., shutdown_seconds: _Optional[float] = ..., parent: _Optional[str] = ..., probability: _Optional[float] = ..., efficiency: _Optional[float] = ..., shift_plans: _Optional[_Iterable[str]] = ...) -> None: ...

class Reconfiguration(_message.Message):
    __slots__ = ("tasks", "center", "resources", "discount_rate", "staff_idle_centers", "line", "existing_line", "generations", "keep_idle_resources", "task_move_cost", "risk_weight", "shift_plans", "hiring_cost", "layoff_cost", "timing")
    TASKS_FIELD_NUMBER: _ClassVar[int]
    CENTER_FIELD_NUMBER: _ClassVar[int]
    RESOURCES_FIELD_NUMBER: _ClassVar[int]
    DISCOUNT_RATE_FIELD_NUMBER: _ClassVar[int]
    STAFF_IDLE_CENTERS_FIELD_NUMBER: _ClassVar[int]
    LINE_FIELD_NUMBER: _ClassVar[int]
    EXISTING_LINE_FIELD_NUMBER: _ClassVar[int]
    GENERATIONS_FIELD_NUMBER: _ClassVar[int]
    KEEP_IDLE_RESOURCES_FIELD_NUMBER: _ClassVar[int]
    TASK_MOVE_COST_FIELD_NUMBER: _ClassVar[int]
    RISK_WEIGHT_FIELD_NUMBER: _ClassVar[int]
    SHIFT_PLANS_FIELD_NUMBER: _ClassVar[int]
    HIRING_COST_FIELD_NUMBER: _ClassVar[int]
    LAYOFF_COST_FIELD_NUMBER: _ClassVar[int]
    TIMING_FIELD_NUMBER: _ClassVar[int]
    tasks: _containers.RepeatedCompositeFieldContainer[_line_pb2.Task]
    center: _line_pb2.Equipment
    resources: _containers.RepeatedCompositeFieldContainer[_line_pb2.Equipment]
    discount_rate: float
    staff_idle_centers: bool
    line: _line_pb2.LineRules
    existing_line: _line_pb2.ExistingLine
    generations: _containers.RepeatedCompositeFieldContainer[Generation]
    keep_idle_resources: bool
    task_move_cost: float
    risk_weight: float
    shift_plans: _containers.RepeatedCompositeFieldContainer[ShiftPlan]
    hiring_cost: float
    layoff_cost: float
    timing: Timing
    def __init__(self, tasks: _Optional[_Iterable[_Union[_line_pb2.Task, _Mapping]]] = ..., center: _Optional[_Union[_line_pb2.Equipment, _Mapping]] = ..., resources: _Optional[_Iterable[_Union[_line_pb2.Equipment, _Mapping]]] = ..., discount_rate: _Optional[float] = ..., staff_idle_centers: _Optional[bool] = ..., line: _Optional[_Union[_line_pb2.LineRules, _Mapping]] = ..., existing_line: _Optional[_Union[_line_pb2.ExistingLine, _Mapping]] = ..., generations: _Optional[_Iterable[_Union[Generation, _Mapping]]] = ..., keep_idle_resources: _Optional[bool] = ..., task_move_cost: _Optional[float] = ..., risk_weight: _Optional[float] = ..., shift_plans: _Optional[_Iterable[_Union[ShiftPlan, _Mapping]]] = ..., hiring_cost: _Optional[float] = ..., layoff_cost: _Optional[float] = ..., timing: _Optional[_Union[Timing, str]] = ...) -> None: ...

class Design(_message.Message):
    __slots__ = ("family", "survey", "market_size", "max_variants", "production_seconds", "center_cost", "wage_per_hour", "line", "competitors", "required_variants", "efficiency")
    FAMILY_FIELD_NUMBER: _ClassVar[int]
    SURVEY_FIELD_NUMBER: _ClassVar[int]
    MARKET_SIZE_FIELD_NUMBER: _ClassVar[int]
    MAX_VARIANTS_FIELD_NUMBER: _ClassVar[int]
    PRODUCTION_SECONDS_FIELD_NUMBER: _ClassVar[int]
    CENTER_COST_FIELD_NUMBER: _ClassVar[int]
    WAGE_PER_HOUR_FIELD_NUMBER: _ClassVar[int]
    LINE_FIELD_NUMBER: _ClassVar[int]
    COMPETITORS_FIELD_NUMBER: _ClassVar[int]
    REQUIRED_VARIANTS_FIELD_NUMBER: _ClassVar[int]
    EFFICIENCY_FIELD_NUMBER: _ClassVar[int]
    family: _market_pb2.Family
    survey: _market_pb2.Survey
    market_size: float
    max_variants: int
    production_seconds: float
    center_cost: float
    wage_per_hour: float
    line: _line_pb2.LineRules
    competitors: _containers.RepeatedCompositeFieldContainer[_market_pb2.Competitor]
    required_variants: _containers.RepeatedCompositeFieldContainer[_market_pb2.Combination]
    efficiency: float
    def __init__(self, family: _Optional[_Union[_market_pb2.Family, _Mapping]] = ..., survey: _Optional[_Union[_market_pb2.Survey, _Mapping]] = ..., market_size: _Optional[float] = ..., max_variants: _Optional[int] = ..., production_seconds: _Optional[float] = ..., center_cost: _Optional[float] = ..., wage_per_hour: _Optional[float] = ..., line: _Optional[_Union[_line_pb2.LineRules, _Mapping]] = ..., competitors: _Optional[_Iterable[_Union[_market_pb2.Competitor, _Mapping]]] = ..., required_variants: _Optional[_Iterable[_Union[_market_pb2.Combination, _Mapping]]] = ..., efficiency: _Optional[float] = ...) -> None: ...

class ProductModel(_message.Message):
    __slots__ = ("id", "name", "share", "task_seconds")
    class TaskSecondsEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: float
        def __init__(self, key: _Optional[str] = ..., value: _Optional[float] = ...) -> None: ...
    ID_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    SHARE_FIELD_NUMBER: _ClassVar[int]
    TASK_SECONDS_FIELD_NUMBER: _ClassVar[int]
    id: str
    name: str
    share: float
    task_seconds: _containers.ScalarMap[str, float]
    def __init__(self, id: _Optional[str] = ..., name: _Optional[str] = ..., share: _Optional[float] = ..., task_seconds: _Optional[_Mapping[str, float]] = ...) -> None: ...

class ProductOption(_message.Message):
    __slots__ = ("id", "name", "take_rate", "group")
    ID_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    TAKE_RATE_FIELD_NUMBER: _ClassVar[int]
    GROUP_FIELD_NUMBER: _ClassVar[int]
    id: str
    name: str
    take_rate: float
    group: str
    def __init__(self, id: _Optional[str] = ..., name: _Optional[str] = ..., take_rate: _Optional[float] = ..., group: _Optional[str] = ...) -> None: ...

class Balance(_message.Message):
    __slots__ = ("tasks", "line", "models", "cycle_seconds", "centers", "existing_line", "max_task_moves", "resources", "product_options")
    TASKS_FIELD_NUMBER: _ClassVar[int]
    LINE_FIELD_NUMBER: _ClassVar[int]
    MODELS_FIELD_NUMBER: _ClassVar[int]
    CYCLE_SECONDS_FIELD_NUMBER: _ClassVar[int]
    CENTERS_FIELD_NUMBER: _ClassVar[int]
    EXISTING_LINE_FIELD_NUMBER: _ClassVar[int]
    MAX_TASK_MOVES_FIELD_NUMBER: _ClassVar[int]
    RESOURCES_FIELD_NUMBER: _ClassVar[int]
    PRODUCT_OPTIONS_FIELD_NUMBER: _ClassVar[int]
    tasks: _containers.RepeatedCompositeFieldContainer[_line_pb2.Task]
    line: _line_pb2.LineRules
    models: _containers.RepeatedCompositeFieldContainer[ProductModel]
    cycle_seconds: float
    centers: int
    existing_line: _line_pb2.ExistingLine
    max_task_moves: int
    resources: _containers.RepeatedCompositeFieldContainer[_line_pb2.Equipment]
    product_options: _containers.RepeatedCompositeFieldContainer[ProductOption]
    def __init__(self, tasks: _Optional[_Iterable[_Union[_line_pb2.Task, _Mapping]]] = ..., line: _Optional[_Union[_line_pb2.LineRules, _Mapping]] = ..., models: _Optional[_Iterable[_Union[ProductModel, _Mapping]]] = ..., cycle_seconds: _Optional[float] = ..., centers: _Optional[int] = ..., existing_line: _Optional[_Union[_line_pb2.ExistingLine, _Mapping]] = ..., max_task_moves: _Optional[int] = ..., resources: _Optional[_Iterable[_Union[_line_pb2.Equipment, _Mapping]]] = ..., product_options: _Optional[_Iterable[_Union[ProductOption, _Mapping]]] = ...) -> None: ...

class RequiredShare(_message.Message):
    __slots__ = ("instances", "share")
    INSTANCES_FIELD_NUMBER: _ClassVar[int]
    SHARE_FIELD_NUMBER: _ClassVar[int]
    instances: _containers.RepeatedScalarFieldContainer[str]
    share: float
    def __init__(self, instances: _Optional[_Iterable[str]] = ..., share: _Optional[float] = ...) -> None: ...

class Portfolio(_message.Message):
    __slots__ = ("family", "cycle_seconds", "demand", "required_variants", "max_variants", "line")
    class DemandEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: float
        def __init__(self, key: _Optional[str] = ..., value: _Optional[float] = ...) -> None: ...
    FAMILY_FIELD_NUMBER: _ClassVar[int]
    CYCLE_SECONDS_FIELD_NUMBER: _ClassVar[int]
    DEMAND_FIELD_NUMBER: _ClassVar[int]
    REQUIRED_VARIANTS_FIELD_NUMBER: _ClassVar[int]
    MAX_VARIANTS_FIELD_NUMBER: _ClassVar[int]
    LINE_FIELD_NUMBER: _ClassVar[int]
    family: _market_pb2.Family
    cycle_seconds: float
    demand: _containers.ScalarMap[str, float]
    required_variants: _containers.RepeatedCompositeFieldContainer[RequiredShare]
    max_variants: int
    line: _line_pb2.LineRules
    def __init__(self, family: _Optional[_Union[_market_pb2.Family, _Mapping]] = ..., cycle_seconds: _Optional[float] = ..., demand: _Optional[_Mapping[str, float]] = ..., required_variants: _Optional[_Iterable[_Union[RequiredShare, _Mapping]]] = ..., max_variants: _Optional[int] = ..., line: _Optional[_Union[_line_pb2.LineRules, _Mapping]] = ...) -> None: ...

class MarketGeneration(_message.Message):
    __slots__ = ("id", "name", "survey", "market_size", "max_variants", "unavailable", "production_seconds", "years", "wage_per_hour", "lost_unit_cost", "max_downtime_seconds", "budget", "competitors", "center_prices", "resource_prices", "max_task_moves", "changeover_crews", "shutdown_seconds", "parent", "probability", "efficiency", "shift_plans")
    class ResourcePricesEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: _line_pb2.PriceOverride
        def __init__(self, key: _Optional[str] = ..., value: _Optional[_Union[_line_pb2.PriceOverride, _Mapping]] = ...) -> None: ...
    ID_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    SURVEY_FIELD_NUMBER: _ClassVar[int]
    MARKET_SIZE_FIELD_NUMBER: _ClassVar[int]
    MAX_VARIANTS_FIELD_NUMBER: _ClassVar[int]
    UNAVAILABLE_FIELD_NUMBER: _ClassVar[int]
    PRODUCTION_SECONDS_FIELD_NUMBER: _ClassVar[int]
    YEARS_FIELD_NUMBER: _ClassVar[int]
    WAGE_PER_HOUR_FIELD_NUMBER: _ClassVar[int]
    LOST_UNIT_COST_FIELD_NUMBER: _ClassVar[int]
    MAX_DOWNTIME_SECONDS_FIELD_NUMBER: _ClassVar[int]
    BUDGET_FIELD_NUMBER: _ClassVar[int]
    COMPETITORS_FIELD_NUMBER: _ClassVar[int]
    CENTER_PRICES_FIELD_NUMBER: _ClassVar[int]
    RESOURCE_PRICES_FIELD_NUMBER: _ClassVar[int]
    MAX_TASK_MOVES_FIELD_NUMBER: _ClassVar[int]
    CHANGEOVER_CREWS_FIELD_NUMBER: _ClassVar[int]
    SHUTDOWN_SECONDS_FIELD_NUMBER: _ClassVar[int]
    PARENT_FIELD_NUMBER: _ClassVar[int]
    PROBABILITY_FIELD_NUMBER: _ClassVar[int]
    EFFICIENCY_FIELD_NUMBER: _ClassVar[int]
    SHIFT_PLANS_FIELD_NUMBER: _ClassVar[int]
    id: str
    name: str
    survey: _market_pb2.Survey
    market_size: float
    max_variants: int
    unavailable: _containers.RepeatedScalarFieldContainer[str]
    production_seconds: float
    years: float
    wage_per_hour: float
    lost_unit_cost: float
    max_downtime_seconds: float
    budget: float
    competitors: _containers.RepeatedCompositeFieldContainer[_market_pb2.Competitor]
    center_prices: _line_pb2.PriceOverride
    resource_prices: _containers.MessageMap[str, _line_pb2.PriceOverride]
    max_task_moves: int
    changeover_crews: int
    shutdown_seconds: float
    parent: str
    probability: float
    efficiency: float
    shift_plans: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, id: _Optional[str] = ..., name: _Optional[str] = ..., survey: _Optional[_Union[_market_pb2.Survey, _Mapping]] = ..., market_size: _Optional[float] = ..., max_variants: _Optional[int] = ..., unavailable: _Optional[_Iterable[str]] = ..., production_seconds: _Optional[float] = ..., years: _Optional[float] = ..., wage_per_hour: _Optional[float] = ..., lost_unit_cost: _Optional[float] = ..., max_downtime_seconds: _Optional[float] = ..., budget: _Optional[float] = ..., competitors: _Optional[_Iterable[_Union[_market_pb2.Competitor, _Mapping]]] = ..., center_prices: _Optional[_Union[_line_pb2.PriceOverride, _Mapping]] = ..., resource_prices: _Optional[_Mapping[str, _line_pb2.PriceOverride]] = ..., max_task_moves: _Optional[int] = ..., changeover_crews: _Optional[int] = ..., shutdown_seconds: _Optional[float] = ..., parent: _Optional[str] = ..., probability: _Optional[float] = ..., efficiency: _Optional[float] = ..., shift_plans: _Optional[_Iterable[str]] = ...) -> None: ...

class Coevolution(_message.Message):
    __slots__ = ("family", "center", "resources", "variant_launch_cost", "discount_rate", "staff_idle_centers", "line", "existing_line", "existing_variants", "generations", "keep_idle_resources", "task_move_cost", "risk_weight", "shift_plans", "hiring_cost", "layoff_cost", "timing")
    FAMILY_FIELD_NUMBER: _ClassVar[int]
    CENTER_FIELD_NUMBER: _ClassVar[int]
    RESOURCES_FIELD_NUMBER: _ClassVar[int]
    VARIANT_LAUNCH_COST_FIELD_NUMBER: _ClassVar[int]
    DISCOUNT_RATE_FIELD_NUMBER: _ClassVar[int]
    STAFF_IDLE_CENTERS_FIELD_NUMBER: _ClassVar[int]
    LINE_FIELD_NUMBER: _ClassVar[int]
    EXISTING_LINE_FIELD_NUMBER: _ClassVar[int]
    EXISTING_VARIANTS_FIELD_NUMBER: _ClassVar[int]
    GENERATIONS_FIELD_NUMBER: _ClassVar[int]
    KEEP_IDLE_RESOURCES_FIELD_NUMBER: _ClassVar[int]
    TASK_MOVE_COST_FIELD_NUMBER: _ClassVar[int]
    RISK_WEIGHT_FIELD_NUMBER: _ClassVar[int]
    SHIFT_PLANS_FIELD_NUMBER: _ClassVar[int]
    HIRING_COST_FIELD_NUMBER: _ClassVar[int]
    LAYOFF_COST_FIELD_NUMBER: _ClassVar[int]
    TIMING_FIELD_NUMBER: _ClassVar[int]
    family: _market_pb2.Family
    center: _line_pb2.Equipment
    resources: _containers.RepeatedCompositeFieldContainer[_line_pb2.Equipment]
    variant_launch_cost: float
    discount_rate: float
    staff_idle_centers: bool
    line: _line_pb2.LineRules
    existing_line: _line_pb2.ExistingLine
    existing_variants: _containers.RepeatedCompositeFieldContainer[_market_pb2.Combination]
    generations: _containers.RepeatedCompositeFieldContainer[MarketGeneration]
    keep_idle_resources: bool
    task_move_cost: float
    risk_weight: float
    shift_plans: _containers.RepeatedCompositeFieldContainer[ShiftPlan]
    hiring_cost: float
    layoff_cost: float
    timing: Timing
    def __init__(self, family: _Optional[_Union[_market_pb2.Family, _Mapping]] = ..., center: _Optional[_Union[_line_pb2.Equipment, _Mapping]] = ..., resources: _Optional[_Iterable[_Union[_line_pb2.Equipment, _Mapping]]] = ..., variant_launch_cost: _Optional[float] = ..., discount_rate: _Optional[float] = ..., staff_idle_centers: _Optional[bool] = ..., line: _Optional[_Union[_line_pb2.LineRules, _Mapping]] = ..., existing_line: _Optional[_Union[_line_pb2.ExistingLine, _Mapping]] = ..., existing_variants: _Optional[_Iterable[_Union[_market_pb2.Combination, _Mapping]]] = ..., generations: _Optional[_Iterable[_Union[MarketGeneration, _Mapping]]] = ..., keep_idle_resources: _Optional[bool] = ..., task_move_cost: _Optional[float] = ..., risk_weight: _Optional[float] = ..., shift_plans: _Optional[_Iterable[_Union[ShiftPlan, _Mapping]]] = ..., hiring_cost: _Optional[float] = ..., layoff_cost: _Optional[float] = ..., timing: _Optional[_Union[Timing, str]] = ...) -> None: ...
