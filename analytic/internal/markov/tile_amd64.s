#include "textflag.h"

// ROW adds one entry of a times the eight of b, in Y12 and Y13, to a row of the tile.
#define ROW(offset, lo, hi) \
	VBROADCASTSD offset(SI), Y14; \
	VFMADD231PD  Y12, Y14, lo;    \
	VFMADD231PD  Y13, Y14, hi

#define CLEAR(lo, hi) \
	VXORPD lo, lo, lo; \
	VXORPD hi, hi, hi

#define STORE(offset, lo, hi) \
	VMOVUPD lo, offset(DX); \
	VMOVUPD hi, (offset+32)(DX)

// func mulTile(c *tile, a, b *float64, depth int)
TEXT ·mulTile(SB), NOSPLIT, $0-32
	MOVQ c+0(FP), DX
	MOVQ a+8(FP), SI
	MOVQ b+16(FP), DI
	MOVQ depth+24(FP), CX
	CLEAR(Y0, Y1)
	CLEAR(Y2, Y3)
	CLEAR(Y4, Y5)
	CLEAR(Y6, Y7)
	CLEAR(Y8, Y9)
	CLEAR(Y10, Y11)

loop:
	VMOVUPD (DI), Y12
	VMOVUPD 32(DI), Y13
	ROW(0, Y0, Y1)
	ROW(8, Y2, Y3)
	ROW(16, Y4, Y5)
	ROW(24, Y6, Y7)
	ROW(32, Y8, Y9)
	ROW(40, Y10, Y11)
	ADDQ    $48, SI
	ADDQ    $64, DI
	DECQ    CX
	JNZ     loop

	STORE(0, Y0, Y1)
	STORE(64, Y2, Y3)
	STORE(128, Y4, Y5)
	STORE(192, Y6, Y7)
	STORE(256, Y8, Y9)
	STORE(320, Y10, Y11)
	VZEROUPPER
	RET
