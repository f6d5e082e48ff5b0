package multiserver_test

import (
	"context"
	"fmt"

	"github.com/sojourn-sim/sojourn/analytic/multiserver"
)

func Example() {
	system := multiserver.System{Servers: 6, Classes: []multiserver.Class{
		{Need: 2, Share: 0.5, Service: 0.4},
		{Need: 3, Share: 0.5, Service: 1.6},
	}}
	s, err := system.Solve(context.Background(), 1.6)
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Printf("capacity %.4f, mean response %.4f, P(response > 10) %.4f\n", s.Capacity, s.Response.Mean, s.Response.Tail(10))
	// Output: capacity 2.0134, mean response 3.3414, P(response > 10) 0.0554
}
