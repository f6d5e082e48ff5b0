// Gen writes the AVX2 kernels of sim/internal/vector and scenarios/internal/station.
// Run it in its own folder:
//
//	go run .
//
// Each kernel does the operations of its Go twin in the same order, and so gives the same bits.
package main

import (
	"log"
	"os"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/pass"
	"github.com/mmcloughlin/avo/printer"
)

// outputs lists the kernels by file. A test holds each file against what is generated.
var outputs = map[string][]func(*writer){
	"../kernels_amd64.s": {expKernel, logKernel, gammaKernel, tallyKernel, momentsKernel, dotKernel},
	"../../../../scenarios/internal/station/singles_amd64.s": {
		oneServerKernel, serversKernel(8), serversKernel(16), serversKernel(32),
	},
}

func main() {
	for path, kernels := range outputs {
		text, err := assemble(kernels)
		if err == nil {
			err = os.WriteFile(path, text, 0o644)
		}
		if err != nil {
			log.Fatalf("%s: %v", path, err)
		}
	}
}

// assemble returns the text of a file of kernels.
func assemble(kernels []func(*writer)) ([]byte, error) {
	w := &writer{build.NewContext(), map[uint64]operand.Mem{}}
	for _, kernel := range kernels {
		kernel(w)
		w.VZEROUPPER()
		w.RET()
	}
	file, err := w.Result()
	if err != nil {
		return nil, err
	}
	if err := pass.Compile.Execute(file); err != nil {
		return nil, err
	}
	return printer.NewGoAsm(printer.Config{Name: "sim/internal/vector/gen"}).Print(file)
}
