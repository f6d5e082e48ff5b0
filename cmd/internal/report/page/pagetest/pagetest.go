//go:build browser

// Package pagetest opens a report in headless Chromium and checks what every
// report promises. Its users have the build tag "browser", and make test-browser runs them.
package pagetest

import (
	"context"
	"fmt"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/chromedp"
)

// audit lists what is wrong with the page as laid out, with every fold open. Given
// a font, it first puts that in place of the page's own.
const audit = `((dark, font) => {
	const faults = [], all = s => [...document.querySelectorAll(s)], root = document.documentElement;
	const closed = all('details:not([open])');
	closed.forEach(d => d.open = true);
	document.body.style.fontFamily = font;
	if (root.scrollWidth > %d) faults.push('the page scrolls sideways: ' + root.scrollWidth + ' px');
	if (all('body script, script:not([src]), img, iframe, object, [onerror], [onload]').length) faults.push('text became markup');
	for (const a of all('a[href^="#"]'))
		if (!document.getElementById(decodeURIComponent(a.hash.slice(1)))) faults.push('dead link ' + a.hash);
	for (const svg of all('svg').filter(svg => svg.checkVisibility())) {
		const frame = svg.getBoundingClientRect(), scale = frame.width / svg.viewBox.baseVal.width;
		if (scale * svg.getAttribute('font-size') < 9) faults.push('chart text is under 9 px');
		if (svg.closest('.wide') && frame.width < svg.closest('figure').clientWidth - 1) faults.push('a chart leaves its width unused');
		const before = [];
		for (const text of svg.querySelectorAll('text')) {
			const b = text.getBoundingClientRect();
			if (b.left < frame.left - 1 || b.right > frame.right + 1 || b.top < frame.top - 1 || b.bottom > frame.bottom + 1)
				faults.push('cut off: ' + text.textContent);
			const middle = (b.top + b.bottom) / 2;
			if (before.some(a => a.left < b.right - 1 && b.left < a.right - 1 && a.top < middle && middle < a.bottom))
				faults.push('collides: ' + text.textContent);
			before.push(b);
		}
	}
	const light = colour => colour.match(/[\d.]+/g).slice(0, 3).map(c => c / 255)
		.map(c => c <= 0.04045 ? c / 12.92 : ((c + 0.055) / 1.055) ** 2.4)
		.reduce((sum, c, i) => sum + c * [0.2126, 0.7152, 0.0722][i], 0.05);
	const behind = e => (c => c == 'rgba(0, 0, 0, 0)' ? behind(e.parentElement) : c)(getComputedStyle(e).backgroundColor);
	if (light(behind(document.body)) < 0.5 != dark) faults.push('the colour scheme is ignored');
	for (const e of all('p, a, dt, th, code, summary, footer, .badge, .totals li')) {
		const ratio = light(getComputedStyle(e).color) / light(behind(e));
		if (Math.max(ratio, 1 / ratio) < 4.5) faults.push('low contrast: ' + e.textContent);
	}
	closed.forEach(d => d.open = false);
	document.body.style.fontFamily = '';
	return [...new Set(faults)];
})(%t, %q)`

// Check fails the test if the page at path asks for any other resource, or
// reads badly on a phone or a desktop, light or dark, in its own font or a much
// wider one. With
// SOJOURN_SCREENSHOTS set to a folder, it leaves a picture of each view there.
func Check(t *testing.T, path string) {
	t.Helper()
	ctx := Browser(t)
	address := (&url.URL{Scheme: "file", Path: filepath.ToSlash(path)}).String()
	var mu sync.Mutex
	var requests []string
	must(t, chromedp.Listen(ctx, func(event any) {
		if e, ok := event.(*network.EventRequestWillBeSent); ok && !strings.HasPrefix(e.Request.URL, "data:") {
			mu.Lock()
			defer mu.Unlock()
			requests = append(requests, e.Request.URL)
		}
	}))
	Open(ctx, t, address)
	Audit(ctx, t)
	mu.Lock()
	defer mu.Unlock()
	if len(requests) != 1 {
		t.Errorf("the browser asked for %q, want the page alone", requests)
	}
}

// Open loads a page, and waits for its fonts.
func Open(ctx context.Context, t *testing.T, address string) {
	t.Helper()
	must(t, chromedp.Do(ctx, chromedp.Navigate(address)))
	for loaded := false; !loaded; time.Sleep(10 * time.Millisecond) {
		var err error
		loaded, err = chromedp.Run(ctx, chromedp.Evaluate[bool](`document.fonts.status == "loaded"`))
		must(t, err)
	}
}

// Audit is the part of [Check] that judges how the browser's present page reads.
func Audit(ctx context.Context, t *testing.T) {
	t.Helper()
	for _, view := range []struct {
		width  int64
		scheme string
		font   string
	}{{360, "light", ""}, {360, "dark", "monospace"}, {1280, "light", "monospace"}, {1280, "dark", ""}} {
		name := fmt.Sprintf("%s-%d-%s", filepath.Base(t.Name()), view.width, view.scheme)
		must(t, chromedp.Do(ctx, chromedp.EmulateViewport(view.width, 800)))
		_, err := chromedp.Call(ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{
			Features: []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: view.scheme}},
		})
		must(t, err)
		script := fmt.Sprintf(audit, view.width, view.scheme == "dark", view.font)
		faults, err := chromedp.Run(ctx, chromedp.Evaluate[[]string](script))
		must(t, err)
		for _, fault := range faults {
			t.Errorf("%s: %s", name, fault)
		}
		if dir := os.Getenv("SOJOURN_SCREENSHOTS"); dir != "" {
			picture, err := chromedp.Run(ctx, chromedp.FullScreenshot(100))
			must(t, err)
			must(t, os.WriteFile(filepath.Join(dir, name+".png"), picture, 0o666))
		}
	}
}

// Browser starts Chromium with no name resolution, so that it reaches only files and 127.0.0.1.
func Browser(t *testing.T) context.Context {
	t.Helper()
	for _, name := range []string{"chromium", "chromium-browser", "google-chrome"} {
		path, err := exec.LookPath(name)
		if err != nil {
			continue
		}
		ctx, stop := context.WithTimeout(context.Background(), 15*time.Minute)
		t.Cleanup(stop)
		ctx, stop = chromedp.NewExecAllocator(ctx, append(chromedp.DefaultExecAllocatorOptions[:],
			chromedp.ExecPath(path), chromedp.DisableGPU, chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true),
			chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"))...)
		t.Cleanup(stop)
		ctx, stop = chromedp.NewContext(ctx)
		t.Cleanup(stop)
		return ctx
	}
	t.Fatal("these tests need Chromium or Chrome on PATH")
	return nil
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
