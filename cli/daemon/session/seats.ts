/** Who is viewing a session, and which one of them owns its size. */

import { type Dispose, Emitter } from '../../../protocol/emitter.ts';
import type { Colors, Party, SessionInfo, Size } from '../../../protocol/messages.ts';

export interface Seat {
  /** The same across a viewer's reconnections. */
  readonly client: string;
  readonly party: Party;
  /** The session in whose terminal this viewer runs. */
  readonly inside?: string;
  size?: Size;
  colors?: Colors;
  /** A person has it in front of them. */
  looking?: boolean;
}

export class Seats {
  /** A viewer came, went, looked or looked away. */
  readonly changed = new Emitter();
  /** A viewer typed, as opposed to a script. */
  readonly typedIn = new Emitter();

  private readonly taken = new Set<Seat>();
  private owner: string | undefined;

  /** `apply` gets the owner's wishes, changed or not. */
  constructor(
    readonly sizing: SessionInfo['sizing'],
    private readonly apply: (wish: Pick<Seat, 'size' | 'colors'>) => void,
  ) {}

  get all(): Seat[] {
    return [...this.taken];
  }

  take(seat: Seat): Dispose {
    this.taken.add(seat);
    this.wished(seat);
    this.changed.emit();
    // The size stays as it is: programs redraw everything on a resize, and the owner may be right back.
    return () => {
      if (this.taken.delete(seat)) this.changed.emit();
    };
  }

  look(seat: Seat, looking: boolean): void {
    seat.looking = looking;
    this.changed.emit();
  }

  /** A wish counts if it is the owner's, or if the owner is not here. */
  wished(seat: Seat): void {
    if (seat.client === this.owner || !this.all.some(({ client }) => client === this.owner)) this.claim(seat);
  }

  typed(client: string): void {
    const seat = this.all.findLast((candidate) => candidate.client === client && candidate.size);
    if (seat) this.claim(seat);
    if (this.all.some((candidate) => candidate.client === client)) this.typedIn.emit();
  }

  claim(seat: Seat): void {
    if (!seat.size || (this.sizing === 'local' && seat.party.role !== 'local')) return;
    this.owner = seat.client;
    this.apply({ size: this.sizing === 'fixed' ? undefined : seat.size, colors: seat.colors });
  }
}
