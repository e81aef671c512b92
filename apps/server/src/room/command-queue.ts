import type { Position, TransportCommand } from '@attacca/protocol';
import { scoreHasMoved } from '../base/refusal.ts';
import { runInSlices, runSlice } from '../base/slices.ts';
import type { Room } from './room.ts';

/** Carries out transport commands in order. A far seek is prepared in slices first, while the room plays on. */
export class CommandQueue {
  /** Resolves when none is waiting any more. Undefined if none is. */
  waiting: Promise<unknown> | undefined;
  private stops = 0;

  constructor(private readonly room: Pick<Room, 'player' | 'transport' | 'hasLeftOff'>) {}

  run(command: TransportCommand): Position | Promise<Position> {
    const { room } = this;
    const { action } = command;
    if (!this.waiting && runSlice(room.player.prepare(command)).done) return room.transport(command);
    // Whoever asks for silence does not wait for a seek.
    if (action === 'panic' && Object.keys(command).length === 1) return room.transport(command);
    if (action === 'stop' || action === 'pause') room.transport({ action });
    if (action === 'stop') this.stops++;
    const done = this.inTurn(command, this.waiting);
    const waiting = done
      .catch(() => {})
      .then(() => {
        if (this.waiting === waiting) this.waiting = undefined;
      });
    this.waiting = waiting;
    return done;
  }

  private async inTurn(command: TransportCommand, before: unknown): Promise<Position> {
    const { room, stops } = this;
    const isOvertaken = () => this.stops !== stops;
    await before;
    await runInSlices(room.player.prepare(command), () => room.hasLeftOff || isOvertaken());
    if (room.hasLeftOff) throw scoreHasMoved();
    const { action: _action, from: _from, ...settings } = command;
    return room.transport(isOvertaken() ? settings : command);
  }
}
