//go:build browser

// Package pagetest opens a report in headless Chromium and checks what every
// report promises. Its users have the build tag "browser", and make test-browser runs them.
package pagetest

import (
	"context"
	_ "embed" // for the audit
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"testing"
	"time"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"
)

//go:embed audit.js
var audit string

// Check audits the page at path, which must need no other file.
func Check(t *testing.T, path string) {
	t.Helper()
	ctx := Browser(t)
	Open(ctx, t, (&url.URL{Scheme: "file", Path: filepath.ToSlash(path)}).String())
	Audit(ctx, t)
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

// Audit fails the test if the browser's present page reads badly on a phone or a desktop, light
// or dark, in its own font or a much wider one. With SOJOURN_SCREENSHOTS set to a folder, it
// leaves a picture of each view there.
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
		script := fmt.Sprintf("(%s)(%d, %t, %q)", audit, view.width, view.scheme == "dark", view.font)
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
// The test fails if a script throws, or a page asks for a part from anywhere but there.
func Browser(t *testing.T) context.Context {
	t.Helper()
	ctx, stop := context.WithTimeout(context.Background(), 15*time.Minute)
	t.Cleanup(stop)
	ctx, stop = chromedp.NewExecAllocator(ctx, append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.DisableGPU, chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"))...)
	t.Cleanup(stop)
	ctx, stop = chromedp.NewContext(ctx)
	t.Cleanup(stop)
	local := regexp.MustCompile(`^(http://127\.0\.0\.1:|data:)`)
	must(t, chromedp.Listen(ctx, func(event any) {
		switch e := event.(type) {
		case *runtime.EventExceptionThrown:
			t.Errorf("%s %+v", e.ExceptionDetails.Text, e.ExceptionDetails.Exception)
		case *network.EventRequestWillBeSent:
			if e.Type != network.ResourceTypeDocument && !local.MatchString(e.Request.URL) {
				t.Errorf("the page asked for %s", e.Request.URL)
			}
		}
	}))
	return ctx
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
