package explore

import (
	"cmp"
	"context"
	"crypto/rand"
	"crypto/subtle"
	"embed"
	"encoding/json"
	"fmt"
	"io"
	"io/fs"
	"net"
	"net/http"
	"os/exec"
	"runtime"
	"strconv"
	"strings"
	"sync/atomic"
	"time"

	"github.com/sojourn-sim/sojourn/cmd/internal/report/page"
)

//go:embed assets
var assets embed.FS

const (
	// maxQuestion is the most bytes of a request.
	maxQuestion = 1 << 20
	// maxWorking is the most questions worked on at once: the newest, and one that is slow to stop.
	maxWorking = 2

	policy = "default-src 'none'; script-src 'self'; style-src 'self'; style-src-attr 'unsafe-inline'; " +
		"connect-src 'self'; img-src data:; font-src data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)

// A Server serves an Explorer's page to this machine alone.
type Server struct {
	explorer    *Explorer
	listener    net.Listener
	host, token string

	working chan struct{}                      // holds a value for each question that is being worked on
	newest  atomic.Pointer[context.CancelFunc] // ends the newest question
}

// Listen opens a port of 127.0.0.1, or any free one for 0.
func (e *Explorer) Listen(port int) (*Server, error) {
	listener, err := net.Listen("tcp4", net.JoinHostPort("127.0.0.1", strconv.Itoa(port)))
	if err != nil {
		return nil, err
	}
	return &Server{
		explorer: e, listener: listener, token: rand.Text(),
		host:    strings.TrimSuffix(listener.Addr().String(), ":80"), // as browsers write it
		working: make(chan struct{}, maxWorking),
	}, nil
}

// Address returns the page's URL. Whoever has it can use the page.
func (s *Server) Address() string { return "http://" + s.host + "/" + s.token + "/" }

// Serve answers requests until ctx ends, and then returns its error.
func (s *Server) Serve(ctx context.Context) error {
	server := &http.Server{
		Handler:           s.guard(s.routes()),
		BaseContext:       func(net.Listener) context.Context { return ctx },
		ReadHeaderTimeout: 10 * time.Second,
		WriteTimeout:      s.explorer.TimeLimit + time.Minute,
	}
	defer context.AfterFunc(ctx, func() { _ = server.Close() })()
	err := server.Serve(s.listener)
	return cmp.Or(ctx.Err(), err)
}

// guard passes on only what the page itself asks for, without the token in its path. The
// Host keeps out a site whose name was pointed at this machine, and the Origin any other page.
func (s *Server) guard(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Security-Policy", policy)
		w.Header().Set("Cache-Control", "no-store")
		w.Header().Set("Referrer-Policy", "same-origin")
		w.Header().Set("X-Content-Type-Options", "nosniff")
		token, _, _ := strings.Cut(strings.TrimPrefix(r.URL.Path, "/"), "/")
		origin, site := r.Header.Get("Origin"), r.Header.Get("Sec-Fetch-Site")
		switch {
		case r.Host != s.host, subtle.ConstantTimeCompare([]byte(token), []byte(s.token)) != 1:
			http.Error(w, "Open the whole address that sojourn explore printed. It is new on each run.", http.StatusForbidden)
		case origin != "" && origin != "http://"+s.host, site != "" && site != "same-origin" && site != "none":
			http.Error(w, "No other page may use this one. Paste its address into the address bar.", http.StatusForbidden)
		case r.URL.Path == "/"+s.token:
			http.Redirect(w, r, s.Address(), http.StatusFound)
		default:
			http.StripPrefix("/"+s.token, next).ServeHTTP(w, r)
		}
	})
}

func (s *Server) routes() http.Handler {
	mux := http.NewServeMux()
	files, _ := fs.Sub(assets, "assets") // it is embedded
	mux.Handle("GET /", http.FileServerFS(files))
	mux.HandleFunc("GET /report.css", func(w http.ResponseWriter, r *http.Request) {
		http.ServeContent(w, r, "report.css", time.Time{}, strings.NewReader(page.Styles()))
	})
	mux.HandleFunc("POST /answer", s.answer)
	return mux
}

// answer streams a question's frames, one a line. Its headers say that the question is now
// the newest. It returns when the time is up, even if the work is slow to stop.
func (s *Server) answer(w http.ResponseWriter, r *http.Request) {
	var q question
	body, err := io.ReadAll(http.MaxBytesReader(w, r.Body, maxQuestion))
	if err := cmp.Or(err, json.Unmarshal(body, &q)); err != nil {
		http.Error(w, "The question cannot be read: "+err.Error(), http.StatusBadRequest)
		return
	}
	ctx, replace := context.WithCancel(r.Context())
	defer replace()
	if before := s.newest.Swap(&replace); before != nil {
		(*before)()
	}
	ctx, stop := context.WithTimeout(ctx, s.explorer.TimeLimit)
	defer stop()
	w.Header().Set("Content-Type", "application/x-ndjson")
	out, lines := http.NewResponseController(w), json.NewEncoder(w)
	lines.SetEscapeHTML(false)
	frames := make(chan frame)
	go s.work(ctx, q, frames)
	for last := false; !last && out.Flush() == nil; {
		var f frame
		select {
		case f = <-frames:
		case <-ctx.Done():
			f.Stage = map[error]stage{context.DeadlineExceeded: outOfTime, context.Canceled: replaced}[ctx.Err()]
		}
		last = r.Context().Err() != nil || lines.Encode(f) != nil || f.Stage == final || f.Stage == outOfTime || f.Stage == replaced
	}
}

// work answers a question when there is room for it. A panic ends that answer, and not the page.
func (s *Server) work(ctx context.Context, q question, frames chan<- frame) {
	select {
	case s.working <- struct{}{}:
		defer func() { <-s.working }()
	case <-ctx.Done():
		return
	}
	send := func(f frame) {
		select {
		case frames <- f:
		case <-ctx.Done():
		}
	}
	defer func() {
		if cause := recover(); cause != nil {
			send(failed(q, fmt.Errorf("the model failed: %v", cause)))
		}
	}()
	s.explorer.answer(ctx, q, send)
}

// OpenBrowser shows an address in the user's usual browser, and does not wait for it to close.
func OpenBrowser(address string) error {
	cmd := exec.Command("xdg-open", address)
	switch runtime.GOOS {
	case "darwin":
		cmd = exec.Command("open", address)
	case "windows":
		cmd = exec.Command("rundll32", "url.dll,FileProtocolHandler", address)
	}
	if err := cmd.Start(); err != nil {
		return err
	}
	go func() { _ = cmd.Wait() }() // the address is printed, whether or not this works
	return nil
}
