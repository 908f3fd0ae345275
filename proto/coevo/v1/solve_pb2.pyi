from coevo.v1 import line_pb2 as _line_pb2
from coevo.v1 import plan_pb2 as _plan_pb2
from coevo.v1 import problems_pb2 as _problems_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Method(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    METHOD_UNSPECIFIED: _ClassVar[Method]
    METHOD_AUTO: _ClassVar[Method]
    METHOD_CP_SAT: _ClassVar[Method]
    METHOD_GENETIC: _ClassVar[Method]
    METHOD_DYNAMIC_PROGRAMMING: _ClassVar[Method]
    METHOD_HYBRID: _ClassVar[Method]
    METHOD_STATION_FILLING: _ClassVar[Method]
    METHOD_CONSTRUCTION: _ClassVar[Method]
    METHOD_BRANCH_AND_BOUND: _ClassVar[Method]

class Status(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    STATUS_UNSPECIFIED: _ClassVar[Status]
    STATUS_OPTIMAL: _ClassVar[Status]
    STATUS_FEASIBLE: _ClassVar[Status]
    STATUS_INFEASIBLE: _ClassVar[Status]
    STATUS_UNKNOWN: _ClassVar[Status]

class StopReason(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    STOP_REASON_UNSPECIFIED: _ClassVar[StopReason]
    STOP_REASON_COMPLETED: _ClassVar[StopReason]
    STOP_REASON_TIME_LIMIT: _ClassVar[StopReason]
    STOP_REASON_WORK_LIMIT: _ClassVar[StopReason]
    STOP_REASON_GAP_LIMIT: _ClassVar[StopReason]
    STOP_REASON_CANCELLED: _ClassVar[StopReason]
    STOP_REASON_SOLVER_FAILED: _ClassVar[StopReason]

class Sense(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    SENSE_UNSPECIFIED: _ClassVar[Sense]
    SENSE_MINIMIZE: _ClassVar[Sense]
    SENSE_MAXIMIZE: _ClassVar[Sense]
METHOD_UNSPECIFIED: Method
METHOD_AUTO: Method
METHOD_CP_SAT: Method
METHOD_GENETIC: Method
METHOD_DYNAMIC_PROGRAMMING: Method
METHOD_HYBRID: Method
METHOD_STATION_FILLING: Method
METHOD_CONSTRUCTION: Method
METHOD_BRANCH_AND_BOUND: Method
STATUS_UNSPECIFIED: Status
STATUS_OPTIMAL: Status
STATUS_FEASIBLE: Status
STATUS_INFEASIBLE: Status
STATUS_UNKNOWN: Status
STOP_REASON_UNSPECIFIED: StopReason
STOP_REASON_COMPLETED: StopReason
STOP_REASON_TIME_LIMIT: StopReason
STOP_REASON_WORK_LIMIT: StopReason
STOP_REASON_GAP_LIMIT: StopReason
STOP_REASON_CANCELLED: StopReason
STOP_REASON_SOLVER_FAILED: StopReason
SENSE_UNSPECIFIED: Sense
SENSE_MINIMIZE: Sense
SENSE_MAXIMIZE: Sense

class GeneticOptions(_message.Message):
    __slots__ = ("population_size", "crossover_rate", "mutation_rate")
    POPULATION_SIZE_FIELD_NUMBER: _ClassVar[int]
    CROSSOVER_RATE_FIELD_NUMBER: _ClassVar[int]
    MUTATION_RATE_FIELD_NUMBER: _ClassVar[int]
    population_size: int
    crossover_rate: float
    mutation_rate: float
    def __init__(self, population_size: _Optional[int] = ..., crossover_rate: _Optional[float] = ..., mutation_rate: _Optional[float] = ...) -> None: ...

class Options(_message.Message):
    __slots__ = ("time_limit_seconds", "method", "seed", "workers", "relative_gap", "start_plan", "work_limit", "genetic", "skip_baselines", "kept_plan", "holdout_folds", "stream_log", "sensitivity")
    TIME_LIMIT_SECONDS_FIELD_NUMBER: _ClassVar[int]
    METHOD_FIELD_NUMBER: _ClassVar[int]
    SEED_FIELD_NUMBER: _ClassVar[int]
    WORKERS_FIELD_NUMBER: _ClassVar[int]
    RELATIVE_GAP_FIELD_NUMBER: _ClassVar[int]
    START_PLAN_FIELD_NUMBER: _ClassVar[int]
    WORK_LIMIT_FIELD_NUMBER: _ClassVar[int]
    GENETIC_FIELD_NUMBER: _ClassVar[int]
    SKIP_BASELINES_FIELD_NUMBER: _ClassVar[int]
    KEPT_PLAN_FIELD_NUMBER: _ClassVar[int]
    HOLDOUT_FOLDS_FIELD_NUMBER: _ClassVar[int]
    STREAM_LOG_FIELD_NUMBER: _ClassVar[int]
    SENSITIVITY_FIELD_NUMBER: _ClassVar[int]
    time_limit_seconds: float
    method: Method
    seed: int
    workers: int
    relative_gap: float
    start_plan: _plan_pb2.Plan
    work_limit: float
    genetic: GeneticOptions
    skip_baselines: bool
    kept_plan: _plan_pb2.Plan
    holdout_folds: int
    stream_log: bool
    sensitivity: bool
    def __init__(self, time_limit_seconds: _Optional[float] = ..., method: _Optional[_Union[Method, str]] = ..., seed: _Optional[int] = ..., workers: _Optional[int] = ..., relative_gap: _Optional[float] = ..., start_plan: _Optional[_Union[_plan_pb2.Plan, _Mapping]] = ..., work_limit: _Optional[float] = ..., genetic: _Optional[_Union[GeneticOptions, _Mapping]] = ..., skip_baselines: _Optional[bool] = ..., kept_plan: _Optional[_Union[_plan_pb2.Plan, _Mapping]] = ..., holdout_folds: _Optional[int] = ..., stream_log: _Optional[bool] = ..., sensitivity: _Optional[bool] = ...) -> None: ...

class SolveRequest(_message.Message):
    __slots__ = ("options", "reconfiguration", "design", "balance", "portfolio", "coevolution", "title", "currency")
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    RECONFIGURATION_FIELD_NUMBER: _ClassVar[int]
    DESIGN_FIELD_NUMBER: _ClassVar[int]
    BALANCE_FIELD_NUMBER: _ClassVar[int]
    PORTFOLIO_FIELD_NUMBER: _ClassVar[int]
    COEVOLUTION_FIELD_NUMBER: _ClassVar[int]
    TITLE_FIELD_NUMBER: _ClassVar[int]
    CURRENCY_FIELD_NUMBER: _ClassVar[int]
    options: Options
    reconfiguration: _problems_pb2.Reconfiguration
    design: _problems_pb2.Design
    balance: _problems_pb2.Balance
    portfolio: _problems_pb2.Portfolio
    coevolution: _problems_pb2.Coevolution
    title: str
    currency: str
    def __init__(self, options: _Optional[_Union[Options, _Mapping]] = ..., reconfiguration: _Optional[_Union[_problems_pb2.Reconfiguration, _Mapping]] = ..., design: _Optional[_Union[_problems_pb2.Design, _Mapping]] = ..., balance: _Optional[_Union[_problems_pb2.Balance, _Mapping]] = ..., portfolio: _Optional[_Union[_problems_pb2.Portfolio, _Mapping]] = ..., coevolution: _Optional[_Union[_problems_pb2.Coevolution, _Mapping]] = ..., title: _Optional[str] = ..., currency: _Optional[str] = ...) -> None: ...

class Baseline(_message.Message):
    __slots__ = ("name", "objective", "plan", "gain", "cut_short", "cash_flow", "extra_outlay", "payback_years")
    NAME_FIELD_NUMBER: _ClassVar[int]
    OBJECTIVE_FIELD_NUMBER: _ClassVar[int]
    PLAN_FIELD_NUMBER: _ClassVar[int]
    GAIN_FIELD_NUMBER: _ClassVar[int]
    CUT_SHORT_FIELD_NUMBER: _ClassVar[int]
    CASH_FLOW_FIELD_NUMBER: _ClassVar[int]
    EXTRA_OUTLAY_FIELD_NUMBER: _ClassVar[int]
    PAYBACK_YEARS_FIELD_NUMBER: _ClassVar[int]
    name: str
    objective: float
    plan: _plan_pb2.Plan
    gain: float
    cut_short: bool
    cash_flow: _containers.RepeatedCompositeFieldContainer[_plan_pb2.CashFlowYear]
    extra_outlay: float
    payback_years: float
    def __init__(self, name: _Optional[str] = ..., objective: _Optional[float] = ..., plan: _Optional[_Union[_plan_pb2.Plan, _Mapping]] = ..., gain: _Optional[float] = ..., cut_short: _Optional[bool] = ..., cash_flow: _Optional[_Iterable[_Union[_plan_pb2.CashFlowYear, _Mapping]]] = ..., extra_outlay: _Optional[float] = ..., payback_years: _Optional[float] = ...) -> None: ...

class MissingBaseline(_message.Message):
    __slots__ = ("name", "reason")
    NAME_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    name: str
    reason: str
    def __init__(self, name: _Optional[str] = ..., reason: _Optional[str] = ...) -> None: ...

class SensitivityCase(_message.Message):
    __slots__ = ("assumption", "change", "kept_objective", "best_objective", "first_line_differs", "cut_short")
    ASSUMPTION_FIELD_NUMBER: _ClassVar[int]
    CHANGE_FIELD_NUMBER: _ClassVar[int]
    KEPT_OBJECTIVE_FIELD_NUMBER: _ClassVar[int]
    BEST_OBJECTIVE_FIELD_NUMBER: _ClassVar[int]
    FIRST_LINE_DIFFERS_FIELD_NUMBER: _ClassVar[int]
    CUT_SHORT_FIELD_NUMBER: _ClassVar[int]
    assumption: str
    change: float
    kept_objective: float
    best_objective: float
    first_line_differs: bool
    cut_short: bool
    def __init__(self, assumption: _Optional[str] = ..., change: _Optional[float] = ..., kept_objective: _Optional[float] = ..., best_objective: _Optional[float] = ..., first_line_differs: _Optional[bool] = ..., cut_short: _Optional[bool] = ...) -> None: ...

class Foresight(_message.Message):
    __slots__ = ("expected_total", "bound", "proven", "gain")
    EXPECTED_TOTAL_FIELD_NUMBER: _ClassVar[int]
    BOUND_FIELD_NUMBER: _ClassVar[int]
    PROVEN_FIELD_NUMBER: _ClassVar[int]
    GAIN_FIELD_NUMBER: _ClassVar[int]
    expected_total: float
    bound: float
    proven: bool
    gain: float
    def __init__(self, expected_total: _Optional[float] = ..., bound: _Optional[float] = ..., proven: _Optional[bool] = ..., gain: _Optional[float] = ...) -> None: ...

class Holdout(_message.Message):
    __slots__ = ("expected_profit", "standard_error", "fold_profits")
    EXPECTED_PROFIT_FIELD_NUMBER: _ClassVar[int]
    STANDARD_ERROR_FIELD_NUMBER: _ClassVar[int]
    FOLD_PROFITS_FIELD_NUMBER: _ClassVar[int]
    expected_profit: float
    standard_error: float
    fold_profits: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, expected_profit: _Optional[float] = ..., standard_error: _Optional[float] = ..., fold_profits: _Optional[_Iterable[float]] = ...) -> None: ...

class SolveResponse(_message.Message):
    __slots__ = ("status", "stop_reason", "objective", "bound", "gap", "sense", "method", "method_reason", "found_by", "solve_seconds", "warnings", "assumptions", "plan", "baselines", "conflicts", "scenarios", "expected_total", "worst_total", "foresight", "holdout", "log", "kept_generations", "pins", "cash_flow", "today", "title", "currency", "missing_baselines", "sensitivity", "least_outlay")
    STATUS_FIELD_NUMBER: _ClassVar[int]
    STOP_REASON_FIELD_NUMBER: _ClassVar[int]
    OBJECTIVE_FIELD_NUMBER: _ClassVar[int]
    BOUND_FIELD_NUMBER: _ClassVar[int]
    GAP_FIELD_NUMBER: _ClassVar[int]
    SENSE_FIELD_NUMBER: _ClassVar[int]
    METHOD_FIELD_NUMBER: _ClassVar[int]
    METHOD_REASON_FIELD_NUMBER: _ClassVar[int]
    FOUND_BY_FIELD_NUMBER: _ClassVar[int]
    SOLVE_SECONDS_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    ASSUMPTIONS_FIELD_NUMBER: _ClassVar[int]
    PLAN_FIELD_NUMBER: _ClassVar[int]
    BASELINES_FIELD_NUMBER: _ClassVar[int]
    CONFLICTS_FIELD_NUMBER: _ClassVar[int]
    SCENARIOS_FIELD_NUMBER: _ClassVar[int]
    EXPECTED_TOTAL_FIELD_NUMBER: _ClassVar[int]
    WORST_TOTAL_FIELD_NUMBER: _ClassVar[int]
    FORESIGHT_FIELD_NUMBER: _ClassVar[int]
    HOLDOUT_FIELD_NUMBER: _ClassVar[int]
    LOG_FIELD_NUMBER: _ClassVar[int]
    KEPT_GENERATIONS_FIELD_NUMBER: _ClassVar[int]
    PINS_FIELD_NUMBER: _ClassVar[int]
    CASH_FLOW_FIELD_NUMBER: _ClassVar[int]
    TODAY_FIELD_NUMBER: _ClassVar[int]
    TITLE_FIELD_NUMBER: _ClassVar[int]
    CURRENCY_FIELD_NUMBER: _ClassVar[int]
    MISSING_BASELINES_FIELD_NUMBER: _ClassVar[int]
    SENSITIVITY_FIELD_NUMBER: _ClassVar[int]
    LEAST_OUTLAY_FIELD_NUMBER: _ClassVar[int]
    status: Status
    stop_reason: StopReason
    objective: float
    bound: float
    gap: float
    sense: Sense
    method: Method
    method_reason: str
    found_by: str
    solve_seconds: float
    warnings: _containers.RepeatedScalarFieldContainer[str]
    assumptions: _containers.RepeatedScalarFieldContainer[str]
    plan: _plan_pb2.Plan
    baselines: _containers.RepeatedCompositeFieldContainer[Baseline]
    conflicts: _containers.RepeatedCompositeFieldContainer[_plan_pb2.Violation]
    scenarios: _containers.RepeatedCompositeFieldContainer[_plan_pb2.Scenario]
    expected_total: float
    worst_total: float
    foresight: Foresight
    holdout: Holdout
    log: _containers.RepeatedScalarFieldContainer[str]
    kept_generations: int
    pins: _containers.RepeatedCompositeFieldContainer[_line_pb2.Pin]
    cash_flow: _containers.RepeatedCompositeFieldContainer[_plan_pb2.CashFlowYear]
    today: _plan_pb2.Today
    title: str
    currency: str
    missing_baselines: _containers.RepeatedCompositeFieldContainer[MissingBaseline]
    sensitivity: _containers.RepeatedCompositeFieldContainer[SensitivityCase]
    least_outlay: Baseline
    def __init__(self, status: _Optional[_Union[Status, str]] = ..., stop_reason: _Optional[_Union[StopReason, str]] = ..., objective: _Optional[float] = ..., bound: _Optional[float] = ..., gap: _Optional[float] = ..., sense: _Optional[_Union[Sense, str]] = ..., method: _Optional[_Union[Method, str]] = ..., method_reason: _Optional[str] = ..., found_by: _Optional[str] = ..., solve_seconds: _Optional[float] = ..., warnings: _Optional[_Iterable[str]] = ..., assumptions: _Optional[_Iterable[str]] = ..., plan: _Optional[_Union[_plan_pb2.Plan, _Mapping]] = ..., baselines: _Optional[_Iterable[_Union[Baseline, _Mapping]]] = ..., conflicts: _Optional[_Iterable[_Union[_plan_pb2.Violation, _Mapping]]] = ..., scenarios: _Optional[_Iterable[_Union[_plan_pb2.Scenario, _Mapping]]] = ..., expected_total: _Optional[float] = ..., worst_total: _Optional[float] = ..., foresight: _Optional[_Union[Foresight, _Mapping]] = ..., holdout: _Optional[_Union[Holdout, _Mapping]] = ..., log: _Optional[_Iterable[str]] = ..., kept_generations: _Optional[int] = ..., pins: _Optional[_Iterable[_Union[_line_pb2.Pin, _Mapping]]] = ..., cash_flow: _Optional[_Iterable[_Union[_plan_pb2.CashFlowYear, _Mapping]]] = ..., today: _Optional[_Union[_plan_pb2.Today, _Mapping]] = ..., title: _Optional[str] = ..., currency: _Optional[str] = ..., missing_baselines: _Optional[_Iterable[_Union[MissingBaseline, _Mapping]]] = ..., sensitivity: _Optional[_Iterable[_Union[SensitivityCase, _Mapping]]] = ..., least_outlay: _Optional[_Union[Baseline, _Mapping]] = ...) -> None: ...

class Progress(_message.Message):
    __slots__ = ("solve_seconds", "objective", "bound", "gap", "activity", "compiled_fraction")
    SOLVE_SECONDS_FIELD_NUMBER: _ClassVar[int]
    OBJECTIVE_FIELD_NUMBER: _ClassVar[int]
    BOUND_FIELD_NUMBER: _ClassVar[int]
    GAP_FIELD_NUMBER: _ClassVar[int]
    ACTIVITY_FIELD_NUMBER: _ClassVar[int]
    COMPILED_FRACTION_FIELD_NUMBER: _ClassVar[int]
    solve_seconds: float
    objective: float
    bound: float
    gap: float
    activity: str
    compiled_fraction: float
    def __init__(self, solve_seconds: _Optional[float] = ..., objective: _Optional[float] = ..., bound: _Optional[float] = ..., gap: _Optional[float] = ..., activity: _Optional[str] = ..., compiled_fraction: _Optional[float] = ...) -> None: ...

class SolveStreamResponse(_message.Message):
    __slots__ = ("improved", "progress", "result", "log")
    IMPROVED_FIELD_NUMBER: _ClassVar[int]
    PROGRESS_FIELD_NUMBER: _ClassVar[int]
    RESULT_FIELD_NUMBER: _ClassVar[int]
    LOG_FIELD_NUMBER: _ClassVar[int]
    improved: SolveResponse
    progress: Progress
    result: SolveResponse
    log: str
    def __init__(self, improved: _Optional[_Union[SolveResponse, _Mapping]] = ..., progress: _Optional[_Union[Progress, _Mapping]] = ..., result: _Optional[_Union[SolveResponse, _Mapping]] = ..., log: _Optional[str] = ...) -> None: ...

class EvaluateRequest(_message.Message):
    __slots__ = ("request", "plan")
    REQUEST_FIELD_NUMBER: _ClassVar[int]
    PLAN_FIELD_NUMBER: _ClassVar[int]
    request: SolveRequest
    plan: _plan_pb2.Plan
    def __init__(self, request: _Optional[_Union[SolveRequest, _Mapping]] = ..., plan: _Optional[_Union[_plan_pb2.Plan, _Mapping]] = ...) -> None: ...

class EvaluateResponse(_message.Message):
    __slots__ = ("objective", "plan", "violations", "warnings", "sense", "scenarios", "expected_total", "worst_total", "cash_flow", "today", "title", "currency")
    OBJECTIVE_FIELD_NUMBER: _ClassVar[int]
    PLAN_FIELD_NUMBER: _ClassVar[int]
    VIOLATIONS_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    SENSE_FIELD_NUMBER: _ClassVar[int]
    SCENARIOS_FIELD_NUMBER: _ClassVar[int]
    EXPECTED_TOTAL_FIELD_NUMBER: _ClassVar[int]
    WORST_TOTAL_FIELD_NUMBER: _ClassVar[int]
    CASH_FLOW_FIELD_NUMBER: _ClassVar[int]
    TODAY_FIELD_NUMBER: _ClassVar[int]
    TITLE_FIELD_NUMBER: _ClassVar[int]
    CURRENCY_FIELD_NUMBER: _ClassVar[int]
    objective: float
    plan: _plan_pb2.Plan
    violations: _containers.RepeatedCompositeFieldContainer[_plan_pb2.Violation]
    warnings: _containers.RepeatedScalarFieldContainer[str]
    sense: Sense
    scenarios: _containers.RepeatedCompositeFieldContainer[_plan_pb2.Scenario]
    expected_total: float
    worst_total: float
    cash_flow: _containers.RepeatedCompositeFieldContainer[_plan_pb2.CashFlowYear]
    today: _plan_pb2.Today
    title: str
    currency: str
    def __init__(self, objective: _Optional[float] = ..., plan: _Optional[_Union[_plan_pb2.Plan, _Mapping]] = ..., violations: _Optional[_Iterable[_Union[_plan_pb2.Violation, _Mapping]]] = ..., warnings: _Optional[_Iterable[str]] = ..., sense: _Optional[_Union[Sense, str]] = ..., scenarios: _Optional[_Iterable[_Union[_plan_pb2.Scenario, _Mapping]]] = ..., expected_total: _Optional[float] = ..., worst_total: _Optional[float] = ..., cash_flow: _Optional[_Iterable[_Union[_plan_pb2.CashFlowYear, _Mapping]]] = ..., today: _Optional[_Union[_plan_pb2.Today, _Mapping]] = ..., title: _Optional[str] = ..., currency: _Optional[str] = ...) -> None: ...

class Fault(_message.Message):
    __slots__ = ("code", "field", "value", "message")
    CODE_FIELD_NUMBER: _ClassVar[int]
    FIELD_FIELD_NUMBER: _ClassVar[int]
    VALUE_FIELD_NUMBER: _ClassVar[int]
    MESSAGE_FIELD_NUMBER: _ClassVar[int]
    code: str
    field: str
    value: str
    message: str
    def __init__(self, code: _Optional[str] = ..., field: _Optional[str] = ..., value: _Optional[str] = ..., message: _Optional[str] = ...) -> None: ...

class ValidateResponse(_message.Message):
    __slots__ = ("faults", "warnings", "conflicts")
    FAULTS_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    CONFLICTS_FIELD_NUMBER: _ClassVar[int]
    faults: _containers.RepeatedCompositeFieldContainer[Fault]
    warnings: _containers.RepeatedScalarFieldContainer[str]
    conflicts: _containers.RepeatedCompositeFieldContainer[_plan_pb2.Violation]
    def __init__(self, faults: _Optional[_Iterable[_Union[Fault, _Mapping]]] = ..., warnings: _Optional[_Iterable[str]] = ..., conflicts: _Optional[_Iterable[_Union[_plan_pb2.Violation, _Mapping]]] = ...) -> None: ...

class ListConfigurationsRequest(_message.Message):
    __slots__ = ("request", "generation", "limit")
    REQUEST_FIELD_NUMBER: _ClassVar[int]
    GENERATION_FIELD_NUMBER: _ClassVar[int]
    LIMIT_FIELD_NUMBER: _ClassVar[int]
    request: SolveRequest
    generation: int
    limit: int
    def __init__(self, request: _Optional[_Union[SolveRequest, _Mapping]] = ..., generation: _Optional[int] = ..., limit: _Optional[int] = ...) -> None: ...

class ListConfigurationsResponse(_message.Message):
    __slots__ = ("min_centers", "max_centers", "layout_count", "configuration_count", "configurations")
    MIN_CENTERS_FIELD_NUMBER: _ClassVar[int]
    MAX_CENTERS_FIELD_NUMBER: _ClassVar[int]
    LAYOUT_COUNT_FIELD_NUMBER: _ClassVar[int]
    CONFIGURATION_COUNT_FIELD_NUMBER: _ClassVar[int]
    CONFIGURATIONS_FIELD_NUMBER: _ClassVar[int]
    min_centers: int
    max_centers: int
    layout_count: int
    configuration_count: int
    configurations: _containers.RepeatedCompositeFieldContainer[_plan_pb2.GenerationPlan]
    def __init__(self, min_centers: _Optional[int] = ..., max_centers: _Optional[int] = ..., layout_count: _Optional[int] = ..., configuration_count: _Optional[int] = ..., configurations: _Optional[_Iterable[_Union[_plan_pb2.GenerationPlan, _Mapping]]] = ...) -> None: ...
