"""Every argument that is one of a few words: its type, and the words that are checked at run time.

The order of the words is that of the help and of the error messages.
"""

from typing import Literal, TypeAlias, get_args

CriterionName: TypeAlias = Literal[
    "tardiness", "makespan", "max_tardiness", "late_jobs", "flow_time"
]
CRITERIA: tuple[CriterionName, ...] = get_args(CriterionName)

#: The C interface numbers the rankings in this order.
RankingName: TypeAlias = Literal["mp", "lex1", "lex2", "yx"]
RANKINGS: tuple[RankingName, ...] = get_args(RankingName)

DecoderName: TypeAlias = Literal["insertion", "append"]
DECODERS: tuple[DecoderName, ...] = get_args(DecoderName)

DistributionName: TypeAlias = Literal["uniform", "triangular"]
DISTRIBUTIONS: tuple[DistributionName, ...] = get_args(DistributionName)

ExecutionName: TypeAlias = Literal["fixed", "floor"]
EXECUTIONS: tuple[ExecutionName, ...] = get_args(ExecutionName)

# Solving.

MethodName: TypeAlias = Literal["auto", "ga", "exact"]
METHODS: tuple[MethodName, ...] = get_args(MethodName)

ObjectiveName: TypeAlias = Literal["interval", "crisp", "fuzzy", "expected", "cvar"]
OBJECTIVES: tuple[ObjectiveName, ...] = get_args(ObjectiveName)

Status: TypeAlias = Literal[
    "optimal", "converged", "time_limit", "evaluation_limit", "stopped", "interrupted"
]

# The genetic algorithm.

VariantName: TypeAlias = Literal["crisp", RankingName]
VARIANTS: tuple[VariantName, ...] = get_args(VariantName)

SelectionName: TypeAlias = Literal["shuffle", "roulette", "sus", "tournament"]
CrossoverName: TypeAlias = Literal["jox", "gox", "ppx"]
MutationName: TypeAlias = Literal["swap", "inversion", "insertion"]
ReplacementName: TypeAlias = Literal["tournament", "tournament_with_repetition", "generational"]
#: The operators of each step.
STEPS: dict[str, tuple[str, ...]] = {
    "selection": get_args(SelectionName),
    "crossover": get_args(CrossoverName),
    "mutation": get_args(MutationName),
    "replacement": get_args(ReplacementName),
}

# Dispatching. The kernels number the words of both choices in this order.

EligibleName: TypeAlias = Literal["all", "active", "non_delay"]
ELIGIBLE: tuple[EligibleName, ...] = get_args(EligibleName)

RuleName: TypeAlias = Literal[
    "spt", "lpt", "wspt", "mwkr", "lwkr", "mopnr", "fdd/mwkr",
    "fifo", "edd", "mdd", "mst", "cr", "atc",
]  # fmt: skip
RULES: tuple[RuleName, ...] = get_args(RuleName)

# Random instances.

WidthsName: TypeAlias = Literal["random", "one_sided"]
WIDTHS: tuple[WidthsName, ...] = get_args(WidthsName)

# Files.

TableFormat: TypeAlias = Literal["csv", "tsv"]
TABLE_FORMATS: tuple[TableFormat, ...] = get_args(TableFormat)

MatrixFormat: TypeAlias = Literal["jsplib", "taillard", "routes", "flow", "twt", "fjsplib"]
MATRIX_FORMATS: tuple[MatrixFormat, ...] = get_args(MatrixFormat)

ReadFormat: TypeAlias = Literal[
    "json", TableFormat, "xlsx", "authors", MatrixFormat, "sections", "cicirello", "assembly"
]
READ_FORMATS: tuple[ReadFormat, ...] = get_args(ReadFormat)

# A table of suffixes beside each writer lists these two.
WriteFormat: TypeAlias = Literal["json", "csv", "authors"]
ScheduleFormat: TypeAlias = Literal["json", "csv", "xlsx", "html"]

DecimalMark: TypeAlias = Literal[".", ","]
DECIMAL_MARKS: tuple[DecimalMark, ...] = get_args(DecimalMark)

#: `clock.UNITS` has the longer spellings that tables use.
UnitName: TypeAlias = Literal["s", "min", "h", "d", "week", "workday"]
UNIT_NAMES: tuple[UnitName, ...] = get_args(UnitName)
