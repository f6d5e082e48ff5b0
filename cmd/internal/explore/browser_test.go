//go:build browser

package explore

import (
	"context"
	"fmt"
	"os"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/sojourn-sim/sojourn/cmd/internal/report/page/pagetest"
)

// A tab is the page, open in a browser.
type tab struct {
	*testing.T
	ctx context.Context
}

func (b tab) do(action chromedp.Action[chromedp.Void]) {
	b.Helper()
	if err := chromedp.Do(b.ctx, action); err != nil {
		b.Fatal(err)
	}
}

// eval returns the value of a script, as text.
func (b tab) eval(script string) string {
	b.Helper()
	text, err := chromedp.Run(b.ctx, chromedp.Evaluate[string]("String("+script+")"))
	if err != nil {
		b.Fatal(script, err)
	}
	return text
}

// press moves the focus to an element, and presses keys there. They replace a field's text.
func (b tab) press(selector, keys string) {
	b.Helper()
	b.eval(fmt.Sprintf(`(e => (e.focus(), e.select?.()))(document.querySelector(%q))`, selector))
	b.do(chromedp.KeyEvent(keys))
}

// shows waits for the last frame of the answer, and requires words of the results.
func (b tab) shows(words ...string) {
	b.Helper()
	for b.eval(`document.getElementById("status")?.dataset.stage`) != string(final) {
		time.Sleep(20 * time.Millisecond) // until the browser's own limit
	}
	holds(b, b.eval(`document.getElementById("results").textContent`), words...)
}

func (b tab) audit(name string) {
	b.Run(name, func(t *testing.T) { pagetest.Audit(b.ctx, t) })
}

func TestThePageInABrowser(t *testing.T) {
	b := tab{t, pagetest.Browser(t)}
	var mutex sync.Mutex
	var faults []string
	err := chromedp.Listen(b.ctx, func(event any) {
		mutex.Lock()
		defer mutex.Unlock()
		switch e := event.(type) {
		case *runtime.EventExceptionThrown:
			faults = append(faults, fmt.Sprintf("%s %+v", e.ExceptionDetails.Text, e.ExceptionDetails.Exception))
		case *network.EventRequestWillBeSent:
			if url := e.Request.URL; !strings.HasPrefix(url, "http://127.0.0.1:") && !strings.HasPrefix(url, "data:") {
				faults = append(faults, "a request for "+url)
			}
		}
	})
	if err != nil {
		t.Fatal(err)
	}
	open := func(line string) {
		b.do(chromedp.Navigate(serve(t, options(t, line, own(func(context.Context, int) error { return nil }))).Address()))
	}

	open(mmc + " --precision 10%")
	b.shows("3.5698 ms", "agrees", "sojourn check "+mmc)
	holds(t, b.eval(`[...document.querySelectorAll("a[download]:not([hidden])")].map(a => a.download + " " + a.protocol)`),
		"queue-figures.svg blob:", "queue-figures.csv blob:")
	b.audit("figures")
	for _, next := range []struct{ view, flag string }{
		{"curve", "--sweep arrival-rate=50/s..450/s:50/s"}, {"distribution", "--distribution response_time"}, {"timeline", "--every"},
	} {
		b.press(`[aria-selected="true"]`, kb.ArrowRight)
		b.shows(next.flag)
		b.audit(next.view)
	}

	b.press(`[aria-selected="true"]`, kb.Home)
	b.press("#pin", kb.Enter)
	b.press(`[name="servers"] + .slider`, kb.ArrowLeft)
	b.shows("servers from 8 to 7", "--baseline servers=8")
	b.audit("pinned")
	b.press(`[aria-selected="true"]`, kb.ArrowRight)
	b.shows("setting = pinned", "--servers 8", "--servers 7")
	b.audit("pinned-curve")
	b.press(`[aria-selected="true"]`, kb.Home)
	b.press("#pin", " ")
	b.press(`[name="arrival-rate"]`, "900/s"+kb.Enter)
	b.shows("unstable", "350/s")
	holds(t, b.eval(`document.querySelector('[name="arrival-rate"] + .slider').hidden`), "false")
	b.audit("unstable")

	b.press("#controls summary", kb.Enter)
	b.press(`[name="load"]`, "0.5"+kb.Enter)
	b.shows("sojourn check queue --load 0.5 --service 20ms") // and no arrival rate
	b.press(`[name="service"]`, "<img src=x onerror=1>"+kb.Enter)
	b.shows("<img src=x onerror=1>", "is neither a time nor a distribution")
	holds(t, b.eval(`document.querySelector('[aria-invalid="true"]').name`), "service")
	b.audit("bad-value")
	b.press("#reset", kb.Enter)
	b.shows("sojourn check " + mmc)

	t.Chdir(t.TempDir())
	if err := os.WriteFile("shop.yaml", []byte(options(t, "network").Model.Files["shop.yaml"]), 0o666); err != nil {
		t.Fatal(err)
	}
	open("network --file shop.yaml --precision 10%")
	b.shows("The bottleneck is db.")
	b.audit("network")
	b.press(`[aria-selected="true"]`, kb.End)
	b.press(`[name="db.servers"] + .slider`, strings.Repeat(kb.ArrowRight, 3))
	b.shows("--set db.servers=5", "the bottleneck", "The bottleneck is web.")
	b.audit("diagram")

	open("own")
	b.shows("twice", "sojourn solve own")
	holds(t, b.eval(`document.body.textContent`), "<img src=x>", "a <b>number</b>")

	mutex.Lock()
	defer mutex.Unlock()
	for _, fault := range faults {
		t.Error(fault)
	}
}
