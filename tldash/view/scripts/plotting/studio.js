// Pictures and short movies for slides. A second copy of the large plot is drawn out of sight.
/** @import { LiveState, Settings } from "../contract" */
/** @import { Part } from "../parts/part.js" */
import { allWithin, box, download, element, penOf } from "../dom.js";
import { roadInWords } from "../facts.js";

// In pixels. The plot has the size that `plots.css` gives it, under three lines of text.
const WIDTH = 1600;
const HEIGHT = 900;
const HEAD = 120;
const MARGIN = 24;
const LINE_HEIGHT = 36;

const MOVIE_SCALE = 0.8;
const MOVIE_SECONDS = 10;
const MOVIE_TYPES = ["video/mp4;codecs=avc1", "video/webm"];
/** @type {Record<string, number[]>} */
const DASHES = { dashed: [10, 5], dotted: [4, 4] };

const nextPaint = () => new Promise(requestAnimationFrame);

export class Studio {
  node = box("studio");
  /** @type {number | undefined} When the movie that is being recorded is to end. */
  movieEnd;

  /**
   * @param {(stage: HTMLElement) => Promise<Part>} copyLargePart
   * @param {() => LiveState} state It gives what to draw.
   * @param {Settings} defaults
   */
  constructor(copyLargePart, state, defaults) {
    this.copyLargePart = copyLargePart;
    this.state = state;
    this.defaults = defaults;
    this.node.inert = true;
  }

  async savePicture() {
    await this.withCanvas(1, async (canvas) => {
      const picture = await new Promise((done) => canvas.toBlob(done));
      if (!picture?.size) throw new Error("the browser made an empty picture");
      download("traffic.png", picture);
    });
  }

  /**
   * It ends after ten seconds, or when this is called again.
   * @param {(secondsLeft: number) => void} progress
   */
  async saveMovie(progress) {
    if (this.movieEnd !== undefined) {
      this.movieEnd = 0;
      return;
    }
    const mimeType = MOVIE_TYPES.find((type) => window.MediaRecorder?.isTypeSupported(type));
    if (!mimeType) throw new Error("this browser cannot record movies");
    this.movieEnd = Number.POSITIVE_INFINITY;
    try {
      await this.withCanvas(MOVIE_SCALE, async (canvas, redraw) => {
        const movie = await this.record(canvas, mimeType, redraw, progress);
        if (!movie.size) throw new Error("the browser recorded nothing; try a longer movie");
        download(`traffic.${mimeType.match(/mp4|webm/)}`, movie);
      });
    } finally {
      this.movieEnd = undefined;
      progress(0);
    }
  }

  /**
   * @param {HTMLCanvasElement} canvas
   * @param {string} mimeType
   * @param {() => Promise<void>} redraw
   * @param {(secondsLeft: number) => void} progress
   */
  async record(canvas, mimeType, redraw, progress) {
    const stream = canvas.captureStream();
    const recorder = new MediaRecorder(stream, { mimeType, videoBitsPerSecond: 5e6 });
    /** @type {Blob[]} */
    const chunks = [];
    let failure;
    recorder.ondataavailable = (event) => chunks.push(event.data);
    recorder.onerror = (event) => {
      failure = event.error ?? new Error("the browser's recorder failed");
    };
    const stopped = new Promise((done) => recorder.addEventListener("stop", done));
    this.movieEnd = Math.min(this.movieEnd ?? 0, performance.now() + 1000 * MOVIE_SECONDS);
    recorder.start();
    try {
      while (recorder.state === "recording" && performance.now() < this.movieEnd) {
        progress(Math.ceil((this.movieEnd - performance.now()) / 1000));
        await redraw();
      }
    } finally {
      if (recorder.state === "recording") recorder.stop();
      await stopped;
      for (const track of stream.getTracks()) track.stop();
    }
    if (failure) throw failure;
    return new Blob(chunks);
  }

  /**
   * Calls `work` with a canvas that shows the present frame, and a function to draw it again.
   * @param {number} scale
   * @param {(canvas: HTMLCanvasElement, redraw: () => Promise<void>) => Promise<void>} work
   */
  async withCanvas(scale, work) {
    const part = await this.copyLargePart(this.node);
    const canvas = element("canvas", { width: scale * WIDTH, height: scale * HEIGHT });
    const pen = penOf(canvas);
    pen.scale(scale, scale);
    const redraw = async () => {
      const state = this.state();
      part.draw(state);
      await nextPaint();
      await nextPaint();
      this.compose(pen, part, state);
    };
    try {
      await redraw();
      await work(canvas, redraw);
    } finally {
      part.node.remove();
      await part.plots[0].remove();
    }
  }

  /**
   * @param {CanvasRenderingContext2D} pen
   * @param {Part} part
   * @param {LiveState} state
   */
  compose(pen, part, { frame, settings }) {
    const style = getComputedStyle(this.node);
    pen.fillStyle = style.backgroundColor;
    pen.fillRect(0, 0, WIDTH, HEIGHT);
    for (const layer of part.plots[0].layers) pen.drawImage(layer, 0, HEAD, WIDTH, HEIGHT - HEAD);
    pen.font = "24px system-ui, sans-serif";
    pen.fillStyle = style.color;
    pen.lineWidth = 5;
    const words = [...roadInWords(settings, this.defaults), `time ${frame.time.toFixed(0)}`];
    pen.fillText(words.join(", "), MARGIN, LINE_HEIGHT, WIDTH - 2 * MARGIN);
    const keys = allWithin(part.node, ".heading > :not(button, [hidden])");
    const pins = keys.filter((key) => key.classList.contains("pinned-key"));
    const legend = keys.filter((key) => !pins.includes(key));
    drawKeys(pen, legend, 2 * LINE_HEIGHT);
    drawKeys(pen, pins, 3 * LINE_HEIGHT);
  }
}

/**
 * One line of a legend, copied from the page's own.
 * @type {(pen: CanvasRenderingContext2D, keys: HTMLElement[], y: number) => void}
 */
function drawKeys(pen, keys, y) {
  let x = MARGIN;
  for (const key of keys) {
    if (key.querySelector("input")?.checked === false) continue;
    const mark = key.querySelector(".swatch");
    if (mark) {
      const { borderTopColor, borderTopStyle, backgroundColor } = getComputedStyle(mark);
      pen.strokeStyle = borderTopStyle === "none" ? backgroundColor : borderTopColor;
      pen.setLineDash(DASHES[borderTopStyle] ?? []);
      pen.stroke(new Path2D(`M${x} ${y - 8}h40`));
      x += 48;
    }
    const words = key.dataset.words ?? key.textContent;
    pen.fillText(words, x, y, WIDTH - MARGIN - x);
    x += pen.measureText(words).width + 30;
  }
}
