// The body of a Bokeh callback. It waits for a slider to rest, as browsers ration these calls.
clearTimeout(window.tldashAddressTimer);
window.tldashAddressTimer = setTimeout(() => history.replaceState(null, "", cb_obj.value), 250);
