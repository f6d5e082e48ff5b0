//go:build !amd64

package markov

import "gonum.org/v1/gonum/blas/blas64"

// mulAddTiled leaves the product to gonum.
func mulAddTiled(_, _, _ blas64.General) bool { return false }
