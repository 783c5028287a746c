// The arithmetic of a slider's track. A scale has `stops`, the values in rising order, and the exponent `bend`.
// Below 1, it stretches the low end, where each AED matters most.
import { clamp } from "./parts.js";

/** How far along the track a value lies, from 0 to 1. */
export function positionOf(value, { stops, bend }) {
  const span = stops.at(-1) - stops[0] || 1;
  return clamp((value - stops[0]) / span, 0, 1) ** bend;
}

export function nearestStop(position, scale) {
  const distance = (stop) => Math.abs(positionOf(stop, scale) - position);
  return scale.stops.reduce((best, stop) => (distance(stop) < distance(best) ? stop : best));
}

/** The stop that lies this many stops on from a value, or the end of the scale. */
export function stepFrom(value, steps, scale) {
  const { stops } = scale;
  const index = stops.indexOf(nearestStop(positionOf(value, scale), scale));
  return stops[clamp(index + steps, 0, stops.length - 1)];
}
