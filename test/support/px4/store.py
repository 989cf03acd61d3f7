"""PX4's end of the mission protocol. Its time-outs run on the wall clock."""

import time

from pymavlink.dialects.v20 import common as mav
from support.px4 import rules

_ASK_AGAIN = 0.25
_FENCE_POINTS = 64


class MissionStore:
    def __init__(self, px4):
        self.px4 = px4
        self.items, self.fence = [], []
        self.capacity = 500
        self.give_up_after = 5.0
        #: Called with the index of each item that arrives.
        self.on_item = lambda index: None
        #: Called with the items before they are stored, and may damage them.
        self.on_complete = lambda items: None
        self.uploads = []
        #: How many read-backs of a mission will be told that there is none.
        self.stale_reads = 0
        self.state = "idle"
        self._partner, self._kind = (0, 0), mav.MAV_MISSION_TYPE_MISSION
        self._incoming, self._expected = [], 0
        self._heard = self._asked = 0.0

    def handle(self, message):
        if handler := getattr(self, "_" + message.get_type().lower(), None):
            handler(message)

    def tick(self):
        now = time.monotonic()
        if self.state != "idle" and now - self._heard > self.give_up_after:
            self.state = "idle"
            self.px4.say("Operation timeout")
        elif self.state == "receiving" and now - self._asked > _ASK_AGAIN:
            self._ask()

    def _begin(self, state, message):
        self.state, self._heard = state, time.monotonic()
        self._partner = (message.get_srcSystem(), message.get_srcComponent())
        self._kind = message.mission_type

    @property
    def _is_fence(self):
        return self._kind == mav.MAV_MISSION_TYPE_FENCE

    @property
    def _held(self):
        return self.fence if self._is_fence else self.items

    def _ack(self, result):
        self.px4.mav.mission_ack_send(*self._partner, result, self._kind)

    def _ask(self):
        self._asked = time.monotonic()
        self.px4.mav.mission_request_int_send(*self._partner, len(self._incoming), self._kind)

    def _mission_count(self, message):
        if self.state == "sending" or (self.state == "receiving" and self._incoming):
            self.px4.say("WPM: IGN MISSION_COUNT: Busy")
            return self._ack(mav.MAV_MISSION_ERROR)
        self._begin("receiving", message)
        self._incoming, self._expected = [], message.count
        if message.count > (_FENCE_POINTS if self._is_fence else self.capacity):
            self.state = "idle"
            return self._ack(mav.MAV_MISSION_NO_SPACE)
        return self._ask()

    def _mission_item_int(self, item):
        if self.state != "receiving" or item.seq != len(self._incoming):
            return None
        self._heard = time.monotonic()
        if result := rules.parse_result(item):
            self.state = "idle"
            self.px4.say("IGN MISSION_ITEM: Invalid item")
            return self._ack(result)
        self._incoming.append(item)
        if not self._is_fence:
            self.on_item(item.seq)
        if len(self._incoming) < self._expected:
            return self._ask()
        self.state = "idle"
        if self._is_fence:
            self.fence = self._incoming
            self._ack(mav.MAV_MISSION_ACCEPTED)
            return self.px4.check_mission()
        self.on_complete(self._incoming)
        is_same = list(map(_checksum, self._incoming)) == list(map(_checksum, self.items))
        self.items = self._incoming
        self.uploads.append(self.items)
        self._ack(mav.MAV_MISSION_ACCEPTED)
        if not is_same:
            self.px4.navigator.go_to(next((i.seq for i in self.items if i.current), 0))
            self.px4.check_mission()
        return None

    def _mission_clear_all(self, message):
        if self.state != "idle":
            return self.px4.say("WPM: IGN CLEAR CMD: Busy")
        self._begin("idle", message)
        setattr(self, "fence" if self._is_fence else "items", [])
        self._ack(mav.MAV_MISSION_ACCEPTED)
        return self.px4.check_mission()

    def _mission_request_list(self, message):
        if self.state == "receiving":
            return self.px4.say("Mission download request ignored, already active")
        self._begin("sending", message)
        count = len(self._held)
        if self.stale_reads and not self._is_fence:
            self.stale_reads, count = self.stale_reads - 1, 0
        if not count:
            self.state = "idle"
        return self.px4.mav.mission_count_send(*self._partner, count, self._kind)

    def _mission_request_int(self, message):
        if self.state == "sending" and message.seq < len(self._held):
            self._heard, item = time.monotonic(), self._held[message.seq]
            frame = mav.MAV_FRAME_GLOBAL_RELATIVE_ALT_INT if item.frame == 3 else item.frame
            current = item.seq == self.px4.navigator.index
            params = (item.param1, item.param2, item.param3, item.param4, item.x, item.y, item.z)
            self.px4.mav.mission_item_int_send(
                *self._partner, item.seq, frame, item.command, current, 1, *params, self._kind
            )

    def _mission_ack(self, message):
        if self.state == "sending" or message.type == mav.MAV_MISSION_OPERATION_CANCELLED:
            self.state = "idle"

    def _mission_set_current(self, message):
        if self.state != "idle":
            self.px4.say("WPM: IGN WP CURR CMD: Busy")
        elif message.seq < len(self.items):
            self.px4.navigator.go_to(message.seq)
            self.px4.report_current()


def _checksum(item):
    return item.command, item.param2, item.x, item.y, item.z
