"""A script for the browser, which lets a number that was just typed reach the page before the next click does.

Leaving a box sends its value and runs the page. A click ends that run, and if it leads to another page, or to a
rerun, the box is never read. So such a click waits until the run is over, and is then made again.
"""

# In milliseconds from leaving the box. No run starts if its text did not change its value; and a run that takes long
# is at work on the value, so it has read it.
PATIENCE = {"start": 4000, "finish": 10_000}
SCRIPT = """export default ({data}) => {
    if (window.bivcoreTypedFirst) return;
    window.bivcoreTypedFirst = true;
    const boxes = ":is([data-testid=stNumberInput], [data-testid=stTextInput], [data-testid=stTextArea]) *";
    const clicks = "[data-testid=stPageLink] a, [data-testid=stButton] button:not([class*=st-key-cancel] *)";
    const run = () => document.documentElement.dataset.run;  // each run leaves its own mark; see visit.py
    const idle = () => document.querySelector("[data-testid=stApp][data-test-script-state=notRunning]");
    let before = null, sent = null, held = null;

    const release = () => {
        const same = [...document.querySelectorAll(clicks)].find(each => each.textContent === held?.textContent);
        const target = held?.isConnected ? held : same;
        sent = held = null;
        target?.click();
    };
    const watch = () => {
        const started = run() !== sent.run, waited = performance.now() - sent.at;
        if ((started && idle()) || waited > (started ? data.finish : data.start)) release();
        else setTimeout(watch, 25);
    };
    const left = ({target}) => {
        if (!target.matches(boxes) || !("value" in target) || target.value === before) return;
        const watching = sent !== null;
        before = target.value;
        sent = {run: run(), at: performance.now()};
        if (!watching) watch();
    };
    const hold = event => {
        const target = event.target.closest(clicks);
        if (!sent || !target || event.ctrlKey || event.metaKey || event.shiftKey) return;
        event.preventDefault();
        event.stopPropagation();
        held = target;
    };
    document.addEventListener("focusin", ({target}) => { before = target.value; }, true);
    document.addEventListener("focusout", left, true);
    document.addEventListener("keydown", event => event.key === "Enter" && left(event), true);
    document.addEventListener("click", hold, true);
}"""
