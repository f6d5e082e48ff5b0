#include "textflag.h"

// ROW adds one entry of a times the eight of b, in Y12 and Y13, to a row of the tile.
#define ROW(offset, lo, hi) \
	VBROADCASTSD offset(SI), Y14; \
	VFMADD231PD  Y12, Y14, lo;    \
	VFMADD231PD  Y13, Y14, hi

// BEGIN clears a row of the tile, and asks for that of c, which is needed at the end.
#define BEGIN(lo, hi) \
	VXORPD     lo, lo, lo; \
	VXORPD     hi, hi, hi; \
	PREFETCHT0 (AX);       \
	PREFETCHT0 56(AX);     \
	ADDQ       BX, AX

#define ADD(lo, hi) \
	VADDPD  (DX), lo, lo;   \
	VADDPD  32(DX), hi, hi; \
	VMOVUPD lo, (DX);       \
	VMOVUPD hi, 32(DX);     \
	ADDQ    BX, DX

// func addTile(c *float64, stride int, a, b *float64, depth int)
TEXT ·addTile(SB), NOSPLIT, $0-40
	MOVQ c+0(FP), DX
	MOVQ stride+8(FP), BX
	MOVQ a+16(FP), SI
	MOVQ b+24(FP), DI
	MOVQ depth+32(FP), CX
	SHLQ $3, BX
	MOVQ DX, AX
	BEGIN(Y0, Y1)
	BEGIN(Y2, Y3)
	BEGIN(Y4, Y5)
	BEGIN(Y6, Y7)
	BEGIN(Y8, Y9)
	BEGIN(Y10, Y11)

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

	ADD(Y0, Y1)
	ADD(Y2, Y3)
	ADD(Y4, Y5)
	ADD(Y6, Y7)
	ADD(Y8, Y9)
	ADD(Y10, Y11)
	VZEROUPPER
	RET
