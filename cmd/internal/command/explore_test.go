package command_test

import (
	"bufio"
	"net"
	"net/http"
	"os"
	"regexp"
	"strings"
	"testing"
)

func TestExplorePrintsItsAddressFirstAndServesUntilInterrupted(t *testing.T) {
	cmd := process(t, "explore", "queue", "--no-open", "--sweep", "servers=1..3", "--load", "0.5", "--service", "1")
	out := must(cmd.StdoutPipe())
	cmd.Stderr = cmd.Stdout
	check(cmd.Start())
	address := strings.TrimSpace(must(bufio.NewReader(out).ReadString('\n')))
	if !regexp.MustCompile(`^http://127\.0\.0\.1:\d+/\w{26,}/$`).MatchString(address) {
		t.Fatalf("the first line is %q", address)
	}
	response := must(http.Post(address+"answer", "application/json", strings.NewReader("{}")))
	defer func() { _ = response.Body.Close() }()
	holds(t, must(bufio.NewReader(response.Body).ReadString('\n')), `"view":"curve"`, `"sweep":"1..3"`)
	check(cmd.Process.Signal(os.Interrupt))
	if _ = cmd.Wait(); cmd.ProcessState.ExitCode() != 130 {
		t.Errorf("it ends with %v", cmd.ProcessState)
	}
}

func TestExploreRefusesBadInputBeforeItListens(t *testing.T) {
	taken := must(net.Listen("tcp4", "127.0.0.1:0"))
	defer func() { _ = taken.Close() }()
	_, port, _ := net.SplitHostPort(taken.Addr().String())
	says(t, 2, "explore queue --no-open --port "+port, "--port", "leave the flag out")
	says(t, 2, "explore queue --no-open --port 65536", "--port")
	says(t, 2, "explore queue --no-open --time-limit 0s", "--time-limit")
	says(t, 2, "explore queue --no-open --load 0.5", "--service: is required")
	says(t, 2, "explore network --no-open", "--file: is required")
	says(t, 2, "explore queue --no-open --sweep servers=1,2 --sweep limit=5,6", "one parameter")
	says(t, 2, "explore queue --no-open --points p.csv", "one setting at a time")
}
