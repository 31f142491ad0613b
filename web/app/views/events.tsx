/** The events that wait in the scheduler. */

import type { VNode } from "preact";

import { clock, counted, duration, printable } from "../format.ts";
import { usePoll } from "../state/poll.ts";
import type { Session } from "../state/session.ts";
import { Empty } from "../widgets/empty.tsx";

const MOST_EVENTS = 100;

export function Events({ session }: { session: Session }): VNode | null {
  const events = usePoll(session.values, "", () => session.explorer.events(MOST_EVENTS), 250);
  if (!events) return null;
  const { items, total } = events;
  if (total === 0) return <Empty title="No event is scheduled">A schedule or a model adds them.</Empty>;
  return (
    <>
      <div class="tools muted">
        {total > items.length && `The next ${items.length} of `}
        {counted(total, "event")}
      </div>
      <div class="scroll" tabIndex={0}>
        <table class="table" aria-label="Upcoming events">
          <thead>
            <tr>
              <th class="narrow">Due</th>
              <th>Entry point</th>
              <th class="number">Cycle</th>
              <th class="number">Repeats</th>
            </tr>
          </thead>
          <tbody>
            {items.map(({ time, path, cycle, repeat }, index) => (
              <tr key={index}>
                <td class="narrow muted">{time === null ? "Zulu time" : clock(time)}</td>
                <td>{printable(path)}</td>
                <td class="number">{repeat === 0 ? "–" : duration(cycle)}</td>
                <td class="number">{repeat < 0 ? "for ever" : repeat === 0 ? "–" : repeat.toLocaleString("en")}</td>
              </tr>
            ))}
          </tbody>
        </table>
      </div>
    </>
  );
}
