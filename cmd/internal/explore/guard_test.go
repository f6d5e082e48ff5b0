package explore

import (
	"context"
	"io"
	"net"
	"net/http"
	"os"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
)

func TestOnlyThePagesOwnRequestsAreAnswered(t *testing.T) {
	s := serve(t, options(t, "usl"))
	if ip := s.listener.Addr().(*net.TCPAddr).IP.String(); ip != "127.0.0.1" {
		t.Errorf("it listens on %s", ip)
	}
	if other := serve(t, options(t, "usl")); other.token == s.token || len(s.token) < 26 {
		t.Errorf("two servers have the tokens %s and %s", s.token, other.token)
	}
	_, port, _ := net.SplitHostPort(s.host)
	for _, c := range []struct {
		token, header, value string
		status               int
	}{
		{s.token, "Origin", "http://" + s.host, http.StatusOK},
		{s.token, "Sec-Fetch-Site", "none", http.StatusOK},
		{"", "Accept", "*/*", http.StatusForbidden},
		{s.token[1:], "Accept", "*/*", http.StatusForbidden},
		{s.token + "A", "Accept", "*/*", http.StatusForbidden},
		{s.token, "Host", "other.invalid:" + port, http.StatusForbidden},
		{s.token, "Host", "localhost:" + port, http.StatusForbidden},
		{s.token, "Origin", "http://other.invalid", http.StatusForbidden},
		{s.token, "Origin", "http://127.0.0.1", http.StatusForbidden},
		{s.token, "Origin", "null", http.StatusForbidden},
		{s.token, "Sec-Fetch-Site", "cross-site", http.StatusForbidden},
		{s.token, "Sec-Fetch-Site", "same-site", http.StatusForbidden},
	} {
		for path, method := range map[string]string{"": "GET", "explore.js": "GET", "answer": "POST"} {
			// Every request goes to this test's server, whatever its headers say.
			request := must(http.NewRequest(method, "http://"+s.host+"/"+c.token+"/"+path, strings.NewReader("{}")))
			request.Header.Set(c.header, c.value)
			if c.header == "Host" {
				request.Host = c.value
			}
			response := must(http.DefaultClient.Do(request))
			body := string(must(io.ReadAll(response.Body)))
			_ = response.Body.Close()
			if response.StatusCode != c.status || strings.Contains(body, s.token) {
				t.Errorf("%s with %+v: %s: %.100s", path, c, response.Status, body)
			}
		}
	}
}

func TestThePageCanNameNoFile(t *testing.T) {
	named, other := file(t, "named.csv", "1\n2\n3\n"), file(t, "other.csv", "4\n5\n6\n")
	o := options(t, "queue --load 0.5 --precision 30% --resamples 0 --service empirical:"+named)
	read := o.Files.Durations
	o.Files.Durations = func(path, column string) (notation.Durations, error) {
		if path == other {
			t.Error("the other file was read")
		}
		return read(path, column)
	}
	s := serve(t, o)
	holds(t, last(s.ask(s.asking(figures))).download(".csv"), "response_time")

	const refusal = "only the command line can name one"
	for _, change := range []string{"service=empirical:" + other, "service=empirical:-", "arrival-schedule=" + other} {
		holds(t, last(s.ask(s.asking(figures, change))).HTML, refusal)
	}
	ignores := func(change string) {
		if f := s.first(s.asking(figures, change)); f.Commands[0] != s.first(s.asking(figures)).Commands[0] {
			t.Errorf("the page ran %s", f.Commands[0])
		}
	}
	ignores("trace=" + other)
	ignores("points=" + other)

	q := s.asking(curve)
	q.Over, q.Along = "service", "1,empirical:"+other
	holds(t, last(s.ask(q)).HTML, refusal)
	q.Over, q.Along = "load", "0.5"
	q.Pinned = q.Values.with("service", "empirical:"+other)
	holds(t, last(s.ask(q)).HTML, refusal)
	for _, q.Over = range []string{"trace", "points", "set"} {
		q.Along, q.Pinned = "trace="+other, nil
		if f := s.first(q); strings.Contains(strings.Join(f.Commands, " "), other) {
			t.Errorf("the page ran %q", f.Commands)
		}
	}

	const network = "arrival-rate: 1\nentry: a\nstations: {a: {service: 0.1}}"
	s = serve(t, options(t, "network --file "+file(t, "a.yaml", network)))
	ignores("file=" + file(t, "b.yaml", network))
	holds(t, last(s.ask(s.asking(figures, "a.service=empirical:"+other))).HTML, refusal)
}

// own is a user's model, whose one method does as solve says.
func own(solve func(ctx context.Context, size int) error) *model.Model {
	declare := func(size *int, f *model.Flags) {
		f.Int(size, "size", "a <b>number</b>").Default("1")
		f.Func("notes", "PATH", "a file", func(r *notation.Reader, name string) (notation.Value, error) {
			path, err := r.Locate(name)
			if err != nil {
				return notation.Value{}, err
			}
			content, err := os.ReadFile(path)
			return notation.Texts(string(content)), err
		})
	}
	return model.Define(model.Info{Name: "own", Summary: "<img src=x>"}, declare, func(size int) (*model.System, error) {
		return &model.System{Methods: []model.Method{{Name: "m", Kind: model.Exact,
			Solve: func(ctx context.Context, _ model.Query) (model.Solution, error) {
				return model.Solution{Metrics: map[string]float64{"twice": 2 * float64(size)}}, solve(ctx, size)
			},
		}}}, nil
	})
}

func TestAUsersModelOpensNoFileOfThePagesAndItsPanicIsAnAnswer(t *testing.T) {
	s := serve(t, options(t, "own", own(func(_ context.Context, size int) error {
		if size == 2 {
			panic("two")
		}
		return nil
	})))
	holds(t, last(s.ask(s.asking(figures, "notes="+file(t, "notes", "words")))).HTML, "only the command line can name one")
	holds(t, last(s.ask(s.asking(figures, "size=2"))).HTML, "the model failed: two")
	holds(t, last(s.ask(s.asking(figures, "size=21"))).HTML, ">42<")
}

func TestANewerQuestionCancelsTheOlder(t *testing.T) {
	started, cancelled := make(chan bool), make(chan bool)
	s := serve(t, options(t, "own", own(func(ctx context.Context, size int) error {
		if size == 1 {
			close(started)
			<-ctx.Done()
			close(cancelled)
		}
		return ctx.Err()
	})))
	older := s.ask(s.asking(figures))
	<-started
	holds(t, last(s.ask(s.asking(figures, "size=21"))).HTML, ">42<")
	<-cancelled
	if f := last(older); f.Stage != replaced {
		t.Errorf("the older answer ends with %+v", f)
	}
}

func TestEachRequestHasABudget(t *testing.T) {
	o := options(t, mmc+" --jobs 1e14")
	o.TimeLimit = 50 * time.Millisecond
	s := serve(t, o)
	if f := last(s.ask(s.asking(figures))); f.Stage != outOfTime {
		t.Errorf("an endless run ends with %+v", f)
	}
	for range maxWorking { // which waits until the run has stopped
		s.working <- struct{}{}
	}

	var begun atomic.Int32
	o = options(t, "own", own(func(context.Context, int) error {
		begun.Add(1)
		<-t.Context().Done()
		return nil
	}))
	o.TimeLimit = 50 * time.Millisecond
	s = serve(t, o)
	for range maxWorking + 2 {
		if f := last(s.ask(s.asking(figures))); f.Stage != outOfTime || begun.Load() > maxWorking {
			t.Errorf("a method that will not stop was begun %d times, and ends with %+v", begun.Load(), f)
		}
	}

	s = serve(t, options(t, mmc))
	q := s.asking(curve)
	q.Over, q.Along = "servers", "1..101"
	holds(t, last(s.ask(q)).HTML, "more than 100 values")
	response := must(http.Post(s.Address()+"answer", "", strings.NewReader("{}"+strings.Repeat(" ", maxQuestion))))
	defer func() { _ = response.Body.Close() }()
	holds(t, string(must(io.ReadAll(response.Body))), "too large")
}
