"""The planner node without its ROS: plain values in, decisions out."""

import time
from collections.abc import Callable
from dataclasses import replace

from cedop_planner.flight import diagnostics
from cedop_planner.flight.errors import ErrorCode, code_of
from cedop_planner.flight.in_force import PlanInForce
from cedop_planner.flight.intake import Intake
from cedop_planner.flight.readings import Readings
from cedop_planner.flight.replanning import triggers
from cedop_planner.flight.replanning.job import Job, Solution
from cedop_planner.flight.replanning.preparation import Preparation, prepare
from cedop_planner.flight.request import Current, Outcome, Request, level_altitude
from cedop_planner.flight.status import Level, Status
from cedop_planner.model.check import missed_required
from cedop_planner.model.plan import Plan
from cedop_planner.planning.settings import Settings

# An urgent replan waits for a solve that has no more than this many real seconds to go.
_WORTH_WAITING = 1.0
# Seconds for which a void plan stays published on the ground, unless its replan fails.
_GRACE = 3.0
# A plan that leaves sensors and this share of its budget is searched for again, so many times.
_IDLE_SHARE, _MOST_RETRIES = 0.25, 4


class Supervisor(Intake, Readings):
    """Decides when to plan, for what, and which answer to publish.

    Call it from one thread. Ask `due` about ten times a second. To plan, call `begin`, then the
    job's `run` on any thread, then `finish`. Jobs may overlap.
    """

    def __init__(
        self,
        settings: Settings,
        frame: str = "map",
        log: Callable[[Level, str], None] = lambda level, text: None,
        wall: Callable[[], float] | None = time.monotonic,
    ) -> None:
        """`wall` gives real time. With None, the node's clock is taken to keep pace with it."""
        super().__init__(settings, frame, log, wall)
        self._triggers = triggers.Triggers()
        self._reasons: list[str] = []
        self._running: dict[Job, Preparation] = {}
        self._begun = self._adopted = self._plans = 0
        self._may_fall_back, self._retries = True, 0
        self._void_since: float | None = None
        self._logged: set[diagnostics.Concern] = set()

    def due(self, now: float) -> str | None:
        """Return why an automatic replan should begin now, if one should."""
        self._tick(now)
        situation = self._situation
        self._believe(self._jumps.overdue())
        self._memory.save_progress(situation)
        self._withdraw_if_void()
        self._concerns()
        self._reasons = self._triggers.reasons(situation)
        if not self._running:
            return self._reasons[0] if self._reasons else None
        for job, prepared in self._running.items():
            if self._must_give_way(job, prepared):
                job.superseded = True
        return None

    def begin(self, request: Request | None, now: float, answering: float = 0.0) -> Job:
        """Return the job for a request, or with None, for an automatic replan.

        `answering` is the seconds of the time limit to leave for sending the answer.
        """
        self._tick(now)
        self._believe(self._jumps.overdue(at_once=True))
        self._begun += 1
        reasons = [] if request else self._reasons or ["asked to"]
        situation, urgent = self._situation, any(reason in triggers.URGENT for reason in reasons)
        # An input that gives no plan must not stop the replans for the battery and the zones.
        is_stuck = situation.failure and situation.last_good and situation.phase.airborne
        job = Job(self._begun, tuple(reasons), bool(urgent and is_stuck and self._may_fall_back))
        try:
            seen = situation.as_last_planned() if job.falls_back else situation
            prepared = self._running[job] = prepare(seen, request, urgent, answering)
            if reasons == [triggers.HURRIED] and self._retries:
                prepared.task.search.seed += self._retries
            job.task, job.seconds = prepared.task, prepared.seconds
        except Exception as error:
            # A kept refusal is raised again and again, and its traceback would grow each time.
            job.error = error.with_traceback(None)
        return job

    def finish(self, job: Job, now: float) -> Outcome:
        """Put a job's plan in force, unless something newer has overtaken it."""
        self._tick(now)
        situation, prepared = self._situation, self._running.pop(job, None)
        solution = job.solution
        if job.cancelled:
            plan = solution.account.plan if solution else None
            return Outcome(ErrorCode.CANCELLED, "cancelled: the plan in force stays", plan=plan)
        if prepared and (overtaken := self._overtaken(job, prepared)):
            return Outcome(ErrorCode.SUPERSEDED, f"not published, since {overtaken}")
        if not (prepared and solution):
            outcome = Outcome.failure(job.error or RuntimeError("the job was never run"))
            if job.reasons:
                self._may_fall_back = not job.falls_back
                self._triggers.failed(
                    situation, prepared.edition if prepared else situation.edition
                )
                if (
                    not situation.failure
                    or situation.failure.code != outcome.code
                    or not situation.speed
                ):
                    situation.failure = outcome
                self._withdraw_if_void()
            else:
                self._log(Level.WARN, f"{outcome.code.name}: {outcome.message}")
            return outcome
        self._triggers.succeeded()
        situation.failure = situation.failure if job.falls_back else None
        self._retries = self._retries + 1 if job.reasons == (triggers.HURRIED,) else 0
        is_optional = job.reasons and triggers.OPTIONAL.issuperset(job.reasons)
        if is_optional and self._no_better(solution.account.plan, prepared):
            self._keep_plan()
            return Outcome(ErrorCode.NONE, "the plan in force is as good")
        if job.reasons and self._is_safer_than(solution):
            self._note_answered(job, prepared)
            self._keep_plan()
            return Outcome(ErrorCode.NONE, "the plan in force still fits, and no other does")
        return self._adopt(job, prepared, solution)

    def status(self, now: float) -> Status:
        self._tick(now)
        extra = {"plans": str(self._plans), "solving": str(bool(self._running)).lower()}
        if self._memory.set_aside:
            extra["damaged_state_file"] = self._memory.set_aside
        return diagnostics.status(self._situation, self._concerns(), extra)

    def _withdraw_if_void(self) -> None:
        """On the ground, no plan is better than a bad one. A replan has a moment to replace it."""
        situation = self._situation
        time, fault = situation.clock.time, diagnostics.fault_on_the_ground(situation)
        self._void_since = (self._void_since or time) if fault else None
        if self._void_since is not None and (
            situation.failure or time - self._void_since >= _GRACE
        ):
            situation.in_force, situation.withdrawn = None, fault
            self._changed()

    def _concerns(self) -> list[diagnostics.Concern]:
        found = list(diagnostics.concerns(self._situation))
        if self._memory.fault:
            found.append((Level.WARN, self._memory.fault))
        for concern in found:
            if concern not in self._logged:
                self._log(*concern)
        self._logged = set(found)
        return found

    def _must_give_way(self, job: Job, prepared: Preparation) -> bool:
        """A long solve must not keep an aircraft on a plan that has become unsafe."""
        situation = self._situation
        elapsed = (situation.clock.time - prepared.time) / max(situation.clock.rate, 1e-3)
        ends_soon = prepared.task.search.time_limit and prepared.seconds - elapsed <= _WORTH_WAITING
        if ends_soon or not situation.phase.airborne:
            return False
        urgent = {reason for reason in self._reasons if reason in triggers.URGENT}
        return bool(urgent - set(job.reasons)) and elapsed > _WORTH_WAITING

    def _overtaken(self, job: Job, prepared: Preparation) -> str | None:
        if job.superseded:
            return "the aircraft needed a new plan at once"
        if job.number < self._adopted:
            return "a newer plan is in force"
        airspace = self._situation.airspace
        changed = airspace != prepared.task.problem.airspace
        if changed and job.solution and airspace.breach(job.solution.account.plan.path):
            return "the zones changed during the solve"
        return None

    def _no_better(self, plan: Plan, prepared: Preparation) -> bool:
        in_force = self._situation.in_force
        if not in_force or diagnostics.plan_fault(in_force):
            return False
        rest = prepared.task.initial
        return rest is not None and plan.reward <= Plan(plan.problem, rest).reward

    def _is_safer_than(self, solution: Solution) -> bool:
        """Just short of the goal, any new plan is a whole circle longer than the one in force."""
        situation, account = self._situation, solution.account
        in_force, budget = situation.in_force, situation.budget()
        if account.spare >= 0 or not (in_force and budget and situation.phase.airborne):
            return False
        is_same_goal = in_force.current.plan.problem.goal == account.plan.problem.goal
        is_on_it = in_force.cursor.offset <= situation.settings.stray_distance
        return is_same_goal and is_on_it and not situation.verdict(budget.steady).fault()

    def _adopt(self, job: Job, prepared: Preparation, solution: Solution) -> Outcome:
        situation, request, task = self._situation, prepared.request, prepared.task
        account, fix = prepared.joined(solution.account, situation), situation.navigation.fix
        # In a message, the budget is the path's alone.
        problem = account.plan.problem
        reserved = min(account.extra, problem.budget)
        plan = replace(account.plan, problem=replace(problem, budget=problem.budget - reserved))
        reason = job.reasons[0] if job.reasons else "requested"
        escape = solution.escape and solution.escape + plan.length - solution.account.plan.length
        before, situation.withdrawn = situation.in_force, None
        if not situation.phase.airborne or task.budgets:
            situation.day.later = solution.later
        situation.in_force = in_force = PlanInForce(
            Current(plan, reserved, level_altitude(plan, task.settings.vehicle), reason),
            account,
            slack=account.spare,
            given_up=tuple(missed_required(plan)),
            diversion=diagnostics.diversion(solution, task.problem),
            escape=escape,
            interrupted=(before and before.interrupted) or task.initial if escape else None,
            emptiness="" if plan.collected else solution.emptiness,
            suits=task.problem.airspace,
            hurried=bool(job.reasons and task.search.time_limit)
            and prepared.seconds < task.settings.time_limit,
            waiting_at=fix.position if fix and request.start else None,
            time=situation.clock.time,
        )
        in_force.hurried |= self._is_poor(in_force)
        self._note_answered(job, prepared)
        if not job.reasons:
            overrides = request.sensors is not None and triggers.SENSORS not in situation.changes
            situation.stand_by(request, prepared.field if overrides else None, prepared.spent)
        if not job.falls_back:
            situation.last_good = task.settings, prepared.field, situation.standing
        self._adopted, self._plans = job.number, self._plans + 1
        self._changed()
        self._log(Level.OK, f"planned ({reason}): {diagnostics.totals(plan)}")
        code, needed = ErrorCode.NONE, 0.0
        if plan.over_budget:
            code, needed = ErrorCode.BUDGET_TOO_SMALL, account.total
        elif in_force.diversion and solution.obstacle:
            code = code_of(solution.obstacle)
        elif in_force.given_up:
            code = ErrorCode.REQUIRED_SENSORS
        summary = "; ".join([diagnostics.totals(plan), *diagnostics.nothing_to_gain(situation)])
        message = diagnostics.plan_fault(in_force) or summary
        return Outcome(code, message, needed, in_force.given_up, plan, reason, reserved, True)

    def _note_answered(self, job: Job, prepared: Preparation) -> None:
        self._situation.changes = {
            reason: edition
            for reason, edition in self._situation.changes.items()
            if edition > prepared.edition or (job.falls_back and reason != triggers.ZONES)
        }

    def _is_poor(self, in_force: PlanInForce) -> bool:
        """Over terrain a short search may find little, and another may well find more."""
        plan, is_flying = in_force.current.plan, self._situation.phase.airborne
        if not (plan.heights and is_flying and self._retries < _MOST_RETRIES):
            return False
        is_idle = in_force.account.spare > _IDLE_SHARE * plan.problem.budget
        return is_idle and plan.reward < plan.problem.rewards.sum()

    def _keep_plan(self) -> None:
        """The same surplus or hurry must not call for a replan again."""
        situation = self._situation
        if situation.in_force and (budget := situation.budget()):
            situation.in_force.slack = situation.verdict(budget.steady).spare
            situation.in_force.hurried = self._is_poor(situation.in_force)
