"""The flux meter. `playback/scripts/meter.js` does the same in the browser."""
