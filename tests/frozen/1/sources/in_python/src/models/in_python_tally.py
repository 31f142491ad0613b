import smpw_model as smp

import generated


class Tally(generated.in_python_Tally):
    def connect(self) -> None:
        # A breakpoint holds these as a pickle, and the handle by its path.
        self._counts: list[int] = []
        self._peer = self.this.cast(generated.common_IPeer)
        smp.services.add_simulation_time_event(self.Step, smp.SECOND, smp.SECOND, -1)

    def Add(self, x: int) -> int:
        self.added += x
        return 2 * x

    def Step(self) -> None:
        self.count += 1
        self._counts.append(self.count)
        self.squares = sum(count * count for count in self._counts)
        self.echoed += self._peer.Add(self.count)

    def Bump(self) -> None:
        self.bumps += 1

    def hear(self, value: int) -> None:
        self.heard += value
