// The recent past, from which the flux meter and the space–time picture are drawn.

const SECONDS_SHOWN = 8;
const SHORTEST_SPAN = 40;
const MOST_SAMPLES = 400;

export class Trail {
  frames = [];
  span = SHORTEST_SPAN;

  add(frame) {
    if (this.frames.at(-1)?.run !== frame.run) this.frames = [];
    this.span = Math.max(SHORTEST_SPAN, SECONDS_SHOWN * frame.speed);
    const frames = this.frames;
    const crowded = frames.at(-1)?.time - frames.at(-2)?.time < this.span / MOST_SAMPLES;
    if (crowded || frames.at(-1)?.time === frame.time) frames.pop();
    frames.push(frame);
    while (frames[1]?.time < frame.time - this.span) frames.shift();
  }

  /**
   * Cut the span into `count` slices, fixed in time so that nothing shimmers. Returns each edge
   * that the trail covers, with the frames on either side and the weight of the later one.
   */
  edges(count) {
    const frames = this.frames;
    const [width, now] = [this.span / count, frames.at(-1).time];
    const first = Math.ceil(Math.max(frames[0].time, now - this.span) / width);
    const edges = [];
    for (let slice = first, i = 0; slice * width <= now; slice++) {
      const time = slice * width;
      while (i + 2 < frames.length && frames[i + 1].time < time) i++;
      const [before, after] = [frames[i], frames[i + 1] ?? frames[i]];
      const weight = (time - before.time) / (after.time - before.time || 1);
      edges.push({ ago: time - now, before, after, weight });
    }
    return edges;
  }
}
