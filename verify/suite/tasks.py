"""What a suite asks for: the cells of a matrix, with a row per target and a column per mask."""

from dataclasses import dataclass, replace
from pathlib import Path

from verify.contract.contract import Contract
from verify.documents.findings import Target
from verify.fuzz.plan.effort import effort_name


@dataclass(frozen=True, kw_only=True)
class _Cell:
    name: str
    row: str
    contract: Contract

    @property
    def column(self) -> str:
        return str(self.contract.mask or self.contract.conventions.metric or "its own")


@dataclass(frozen=True, kw_only=True)
class Budget:
    effort: str
    cases: int | None
    seconds: float | None
    timeout: float  # of one call


@dataclass(frozen=True, kw_only=True)
class FuzzTask(_Cell):
    """Fuzz a target against the contract."""

    target: Target
    budget: Budget
    ndim: int | None
    images: tuple[Path, ...]
    builds: tuple[str, ...] = ()  # shell commands that must have run before


@dataclass(frozen=True, kw_only=True)
class CertifyTask(_Cell):
    """Certify the contract's mask, and its two scans on a box of this shape if there is one."""

    shape: tuple[int, ...] | None


Task = FuzzTask | CertifyTask


@dataclass(frozen=True, kw_only=True)
class Suite:
    tasks: tuple[Task, ...]
    folder: Path  # that relative names start from
    seed: int | None
    baseline: Path | None

    def with_effort(self, effort: str | None) -> "Suite":
        """The suite with this effort for all its jobs, if one is given."""
        if effort is None:
            return self
        name = effort_name(effort)

        def changed(task: Task) -> Task:
            if isinstance(task, CertifyTask):
                return task
            return replace(task, budget=replace(task.budget, effort=name))

        return replace(self, tasks=tuple(map(changed, self.tasks)))
