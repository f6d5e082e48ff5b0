package queue_test

import (
	"math"
	"testing"

	"github.com/sojourn-sim/sojourn/analytic/queue"
)

// The value is from a separate solution of the same chain.
func TestTimeToCollapse(t *testing.T) {
	got, err := queue.Retries{ArrivalRate: 0.7, Service: 1, Timeout: 100}.TimeToCollapse(t.Context())
	if err != nil || math.Abs(got/1360430-1) > 0.005 {
		t.Errorf("got %.7g, %v", got, err)
	}
}
