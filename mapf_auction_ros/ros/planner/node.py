"""The planner node: it carries messages to and from the coordinator."""

import gc
import sys
from dataclasses import replace

from geometry_msgs.msg import PoseStamped
from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from std_msgs.msg import Float64

from mapf_auction_ros.errors import Code, InputError
from mapf_auction_ros.fleet.coordinator import Coordinator
from mapf_auction_ros.fleet.model.events import (
    Cleared,
    Recorded,
    Refused,
    Routed,
    SpeedLimited,
    Told,
    Warned,
)
from mapf_auction_ros.fleet.model.settings import FleetSettings
from mapf_auction_ros.fleet.model.status import Level
from mapf_auction_ros.fleet.warmup import compile_all_kernels
from mapf_auction_ros.ros import interfaces
from mapf_auction_ros.ros.actions.errands import Errands
from mapf_auction_ros.ros.actions.navigators import Navigators
from mapf_auction_ros.ros.actions.performers import Performers
from mapf_auction_ros.ros.clock_watch import ClockWatch
from mapf_auction_ros.ros.commands.audit import Audit
from mapf_auction_ros.ros.commands.questions import QuestionServer
from mapf_auction_ros.ros.commands.server import CommandServer
from mapf_auction_ros.ros.convert import now_of
from mapf_auction_ros.ros.display.painter import Painter
from mapf_auction_ros.ros.goals.goal_input import GoalInput
from mapf_auction_ros.ros.goals.goal_record import GoalRecord
from mapf_auction_ros.ros.goals.goal_topics import Delivery, GoalTopics
from mapf_auction_ros.ros.ownership.managed import ManagedNode
from mapf_auction_ros.ros.ownership.rivals import Rivals
from mapf_auction_ros.ros.ownership.storage import Storage
from mapf_auction_ros.ros.parameters.declaring import declare
from mapf_auction_ros.ros.parameters.named_robots import check_named_robots, require_sizes
from mapf_auction_ros.ros.path_bytes import path_bytes
from mapf_auction_ros.ros.planner.handlers import ChangeHandlers, Handlers
from mapf_auction_ros.ros.planner.map_input import MapInput
from mapf_auction_ros.ros.planner.mask_input import MaskInput
from mapf_auction_ros.ros.planner.obstacle_input import ObstacleInput
from mapf_auction_ros.ros.planner.own_auctioneer import load_own_auctioneer
from mapf_auction_ros.ros.planner.reports import Reports
from mapf_auction_ros.ros.planner.robots import RobotConnections
from mapf_auction_ros.ros.planner.round_runner import RoundRunner
from mapf_auction_ros.ros.poses.sources import PoseSources
from mapf_auction_ros.ros.settings.planner import PlannerSettings
from mapf_auction_ros.ros.site.gate_topics import GateTopics
from mapf_auction_ros.ros.site.robot_inputs import RobotInputs
from mapf_auction_ros.ros.site.site_editor import SiteEditor
from mapf_auction_ros.ros.site.site_input import SiteInput
from mapf_auction_ros.store.flight.recorder import FlightRecorder
from mapf_auction_ros.store.flight.recordings import Recordings
from mapf_auction_ros.store.history.settings import HistorySettings

TICK = 0.01
ROBOTS_PER_TICK = 250  # each tick looks at every robot, so a larger fleet's come less often
REPORT_PERIOD = 0.5
PATHS_PER_TICK = 8  # so that a burst of new stamps cannot delay a clearance
MOST_CAUTIONS = 5
JOB_PERIOD = 0.2
LOOK_PERIOD = 0.1  # seconds between looks for publishers of goals


class Planner(ManagedNode):
    def __init__(self) -> None:
        super().__init__("planner")
        self._settings = declare(self, PlannerSettings, self._on_settings)
        require_sizes(self)
        fleet_settings = self._on_this_lattice(declare(self, FleetSettings, self._configure))
        load_own_auctioneer(self, fleet_settings.auctioneer)
        self._poses = PoseSources(self, self._on_pose, self._on_bad_pose)
        check_named_robots(self)
        history = declare(self, HistorySettings)
        self._storage = Storage(self, self._settings.state_file)
        self.get_logger().info("loading kernels; after an install they are compiled first")
        compile_all_kernels()
        self._fleet = Coordinator(fleet_settings, self._poses.settings.pose_source == "amcl_pose")
        self._masks = MaskInput(self, self._settings, self._fleet, lambda: self._maps.frame)
        self._site = SiteInput(self, self._fleet, self._settings.site_file)
        self._gates = GateTopics(self, self._fleet)
        self._maps: MapInput = MapInput(self, self._settings, self._fleet, self._poses.map_frame)
        self._commands = CommandServer(self, self._poses, audit := Audit(self, self._storage))
        self._has_heard_robots = False
        self._record = GoalRecord(self._storage.goal_record)
        self._goals = GoalInput(self._fleet, self._poses, self._record, self._warn)
        self._goal_topics = GoalTopics(self, self._on_goal)
        self._robot_inputs = RobotInputs(self, self._fleet, self._poses, self._goals.supersede)
        self._obstacles = ObstacleInput(
            self, self._fleet, self._poses, self._settings.obstacle_topic
        )
        inputs = self._obstacles, self._robot_inputs
        self._robots = RobotConnections(
            self, self._fleet, self._poses, self._commands, self._goal_topics, inputs
        )
        self._set_robots(self._settings)  # first, so that each keeps its stored task
        self._record.adopt(self._storage.open(self._fleet, self._tick_soon, history))
        self._robots.follow_fleet()
        self._performers = Performers(self, self._fleet)
        if problem := self._storage.state.problem:
            self.get_logger().error(problem)
        self._rivals = Rivals(self)
        self._painter = Painter(self)
        self._reports = Reports(self, self._poses.clocks, self._painter)
        self._errands = Errands(
            self, self._fleet, self._poses, self._on_order, self._storage.store, audit
        )
        self._navigators = Navigators(
            self, self._fleet, self._poses, self._errands, self._settings.navigate_action
        )
        # Steady timers: the node must answer and report while simulated time stands still.
        steady = Clock(clock_type=ClockType.STEADY_TIME)
        self._typed_reports = self._go_to = self._batches = self._jobs = None
        if interfaces.ARE_BUILT:
            from mapf_auction_ros.ros.planner.batch_server import BatchServer
            from mapf_auction_ros.ros.planner.go_to_server import GoToServer
            from mapf_auction_ros.ros.planner.typed_reports import TypedReports
            from mapf_auction_ros.ros.site.job_server import JobServer

            self._typed_reports = TypedReports(self)
            self._go_to = GoToServer(self._errands)
            self._batches = BatchServer(self, self._fleet, self._poses)
            self._jobs = JobServer(self, self._fleet, self._poses, self._storage.store, audit)
            QuestionServer(self, self._storage, SiteEditor(self, self._fleet, audit).ask)
            self.create_timer(JOB_PERIOD, self._jobs.poll, clock=steady)
        self._rounds, self._goal_changes = RoundRunner(self, self._tick_soon), 0
        self._clock_watch = ClockWatch(self)
        self._ticks_in_one = max(round(len(self._fleet.robots) / ROBOTS_PER_TICK), 1)
        self._goal_topics.add("")
        self._recordings = Recordings(
            FlightRecorder(self._fleet), self._storage.recordings, self._warn
        )
        handlers = Handlers(self, self._fleet, self._save, self._on_order, self._recordings)
        self._commands.open(
            handlers,
            ChangeHandlers(self, self._fleet, self._save, self._check_newcomer, self._on_order),
        )
        self.create_timer(TICK * self._ticks_in_one, self._tick, clock=steady)
        look_period = LOOK_PERIOD * self._ticks_in_one
        self.create_timer(look_period, self._look_around, clock=steady)
        self.create_timer(REPORT_PERIOD, self._report, clock=steady)
        if self._settings.activate_itself:
            self.trigger_configure()
            self.trigger_activate()
        self._fleet.hold_all(self.why_inactive)
        self.get_logger().info(f"ready for {len(self._fleet.robots)} robots")

    def close(self) -> None:
        self._errands.close()  # first, as it spins the node
        if self._jobs:
            self._jobs.close()
        self._navigators.close()
        self._performers.close()
        self._fleet.abandon_round()
        self._rounds.close()
        self._painter.close()
        if self._go_to and self._batches:
            self._go_to.close()
            self._batches.close()
        self._goals.save()
        self._storage.close()
        self._recordings.close()

    def _save(self) -> str:
        """Returns why the state is not stored, if it is not."""
        if self._rivals.may_command:
            self._send_events(0, now_of(self))  # an order to stop must not wait for the disk
        self._goals.save()
        return self._storage.store.flush()

    def _look_around(self) -> None:
        self._goal_topics.look_for_publishers()
        self._site.check(self._fleet.survey)
        self._storage.look_for_simulator(self._has_heard_robots)
        causes = self._rivals.stop_cause, self._storage.stop_cause, self._masks.stop_cause
        self._fleet.hold_all(next(filter(None, causes), self.why_inactive))

    def _warn(self, text: str) -> None:
        self.get_logger().warning(text)

    def _configure(self, settings: FleetSettings) -> None:
        self._fleet.configure(self._on_this_lattice(settings))

    def _on_this_lattice(self, settings: FleetSettings) -> FleetSettings:
        """A floor with a real grid is driven on that grid, unless the user says otherwise."""
        is_grid = self._settings.lattice_pitch or self._settings.lattice_origin
        return (
            replace(settings, motion="lanes") if is_grid and settings.motion == "auto" else settings
        )

    def _on_settings(self, settings: PlannerSettings) -> None:
        self._set_robots(settings)
        self._record.adopt(self._storage.state.hand_out())

    def _set_robots(self, settings: PlannerSettings) -> None:
        self._settings = settings
        self._fleet.set_robots(settings.robots, now_of(self))
        self._robots.follow_fleet()

    def _check_newcomer(self, name: str, radius: float) -> None:
        """Raises InputError if the parameters could not have listed it either."""
        replace(self._settings, robots=tuple({*self._fleet.roster, name}))
        pitch, own = self._settings.lattice_pitch, self._fleet.settings.sized(radius)
        if 0 < pitch < 2 * own.floor_radius + own.lane_margin - 1e-9:
            reason = f"the lattice_pitch of {pitch:g} m is too narrow for that radius"
            raise InputError(reason, Code.UNREACHABLE)

    def _on_pose(self, name: str, x: float, y: float, yaw: float, stamp: float) -> None:
        self._has_heard_robots = True
        try:
            self._fleet.report_pose(name, x, y, yaw, stamp, now_of(self))
        except InputError as error:
            self._on_bad_pose(name, str(error))

    def _on_bad_pose(self, name: str, reason: str) -> None:
        self._fleet.refuse_pose(name, reason)
        self.get_logger().warning(f"pose of {name} refused: {reason}", throttle_duration_sec=5.0)

    def _on_goal(self, name: str, message: PoseStamped, delivery: Delivery) -> None:
        if self._goals.take(name, message, delivery):
            self._robot_inputs.forget_early(name)
            self._tick_soon()

    def _on_order(self, name: str) -> None:
        self._robot_inputs.forget_early(name)
        self._goals.supersede(name)

    def _tick(self) -> None:
        self._goals.save()
        self._storage.store.poll()
        if not self._rivals.may_command:
            return
        fleet, now = self._fleet, now_of(self)
        self._take_maps(now)
        self._finish_round(now)
        fleet.tick(now)  # clearances catch up before the next round holds them at its cut
        if round_ := fleet.start_round(now):
            self._rounds.start(round_)
        self._send_events(PATHS_PER_TICK * self._ticks_in_one, now)
        self._gates.publish(now)
        self._performers.poll()
        self._errands.poll()
        frame = self._poses.map_frame
        self._painter.paint(fleet, frame, self._settings.time_height, self._settings.label_height)
        if round_ and round_.bidders and self._goal_changes != fleet.goal_changes:
            self._goal_changes = fleet.goal_changes
            self._rounds.give_head_start()
            self._finish_round(now_of(self))

    def _send_events(self, most_paths: int, now: float) -> None:
        self._goals.save()
        frame, typed = self._poses.map_frame, self._typed_reports
        self._robots.follow_fleet()
        channels = self._robots.channels
        for event in self._fleet.take_events(most_paths):
            match event:
                case Cleared(name, path):
                    self._rivals.is_commanding |= len(path) > 1
                    channels[name].cleared_path.publish(path_bytes(frame, now, path))
                    if typed:
                        typed.clearances.note(name, path)
                case Routed(name, path):
                    channels[name].path.publish(path_bytes(frame, now, path))
                    if typed:
                        typed.paths.note(name, path)
                case SpeedLimited(name, speed):
                    channels[name].cleared_speed.publish(Float64(data=speed))
                case Told(text):
                    self.get_logger().info(text)
                case Warned(text):
                    self._warn(text)
                case Refused():
                    self._painter.note_refusal(event)
                case Recorded():
                    self._storage.store.take(event)

    def _tick_soon(self, _: object = None) -> None:
        if self.executor:
            self.executor.create_task(self._tick)

    def _take_maps(self, now: float) -> None:
        for survey in self._maps.take_surveys():
            frame_changed = self._maps.frame != self._poses.map_frame
            if frame_changed:
                self._poses.map_frame = self._maps.frame
                self._fleet.forget_poses(now)
                self._errands.abort_all(f"the map turned out to be in {self._maps.frame!r}")
                for name in list(self._poses.clocks):  # a latched pose has to be asked for again
                    self._poses.remove(name)
                self._robots.listen_for_poses()
            if self._maps.sketch:
                self._storage.state.note_map(self._maps.sketch)
            self._fleet.set_survey(survey, now)
            self._goals.read_again(frame_changed)
            self._robot_inputs.read_early()

    def _finish_round(self, now: float) -> None:
        if not (result := self._rounds.take_result()):
            return
        revision = self._fleet.finish_round(result, now)
        if revision:
            self._send_events(1, now)
        if revision and self._typed_reports:
            self._typed_reports.publish_plan(revision, self._fleet, self._poses.map_frame)

    def _report(self) -> None:
        self._obstacles.read_skipped()
        self._site.look(self._settings.site_file)
        self._robots.listen_for_poses()
        self._robots.note_readers()
        view, state = self._fleet.view(hold_up=self._clock_watch.problem()), self._storage.state
        store = self._storage.store
        problems = [state.problem, state.why_paused, store.problem, store.history.problem]
        self._navigators.update(view.robots)
        cautions = [
            self._record.problem,
            self._obstacles.problem,
            self._navigators.problem,
            self._site.caution,
            "; ".join(view.cautions[:MOST_CAUTIONS]),
            self._poses.caution,
            self._recordings.recorder.problem,
            view.terrain.reach.shortfall if view.terrain else "",
        ]
        problems += [self._maps.refusal, *self._masks.problems, self._site.problem, *view.problems]
        figures = self._rounds.figures | {"map_age": self._maps.age}
        level, troubles = self._reports.diagnose(view, problems, cautions, figures)
        self._recordings.note_error("; ".join(troubles) if level is Level.ERROR else "")
        store.note_view(view, troubles)
        if self._typed_reports:
            self._typed_reports.publish_status(view, level, troubles, self._poses.map_frame)
        self._errands.send_feedback(view)
        self._robots.close_those_gone(view)


def create_node() -> Node:
    # While a worker runs Python, each call into rclpy costs the executor one switch interval.
    sys.setswitchinterval(0.0002)
    planner = Planner()
    # A full collection would walk all of Numba's objects, and stall every thread meanwhile.
    gc.freeze()
    return planner
