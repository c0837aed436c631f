import type { ServerRequest } from './probe-server';

export const busyPort = () =>
  'Another program took a port that the server needs. Try again, and it will get others.';
export const unpowered = () =>
  "The probe sees no voltage from the target. Power the board, and check the probe's VTref and ground wires.";
export const noProbe =
  (name: string) =>
  ({ serial }: ServerRequest) =>
    serial
      ? `No ${name} with the serial number ${serial} was found. Check the number and the USB cable.`
      : `No ${name} was found. Check its USB cable, and that no other program is using it.`;
export const noAnswer = ({ interface: wires = 'swd' }: ServerRequest) =>
  `The target does not answer the probe. Check its power and its ${wires.toUpperCase()} wiring, or try a lower speed.`;
