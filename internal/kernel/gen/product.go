package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// tileHeight is the kernel package's constant. With two vectors in a row, the sums fill twelve of AVX2's sixteen registers.
const tileHeight = 6

// A tile is the part of a product whose sums are in registers.
type tile struct {
	level
	height, vectors int
	// mask is nil unless the last vector of a row may be incomplete.
	mask reg.Register
}

func (l level) tiles() {
	name := "tiles" + l.name
	build.TEXT(name, build.NOSPLIT, "func(c *float64, cRow int, a *float64, aRow, aColumn int, b *float64, bRow, depth, height, width, count int, add bool)")
	build.Doc(name + " computes count tiles of a product, one below the other. A tile has at most six rows, and two vectors in each. Strides are in bytes.")
	build.Pragma("noescape")
	width, height := parameter("width"), parameter("height")
	mask := l.lastLanes(width)
	var tiles []tile
	for rows := tileHeight; rows > 0; rows-- {
		next := fmt.Sprint("below", rows)
		build.CMPQ(height, operand.U8(rows))
		build.JL(operand.LabelRef(next))
		whole, wide, narrow := tile{l, rows, 2, nil}, tile{l, rows, 2, mask}, tile{l, rows, 1, mask}
		build.CMPQ(width, operand.U8(2*l.lanes))
		build.JE(whole.label("tile"))
		build.CMPQ(width, operand.U8(l.lanes))
		build.JG(wide.label("tile"))
		build.JMP(narrow.label("tile"))
		build.Label(next)
		tiles = append(tiles, whole, wide, narrow)
	}
	build.Label("done")
	build.VZEROUPPER()
	build.RET()
	for _, t := range tiles {
		t.write()
	}
}

func parameter(name string) reg.Register { return build.Load(build.Param(name), build.GP64()) }

// lastLanes returns the mask of the lanes that the last vector of a row fills.
func (l level) lastLanes(width reg.Register) reg.Register {
	last := build.GP64()
	build.LEAQ(operand.Mem{Base: width, Disp: -1}, last)
	build.ANDQ(operand.U8(l.lanes-1), last)
	if l.lanes == 8 {
		bits, mask := build.GP32(), build.K()
		build.XORL(bits, bits)
		build.BTSL(last.As32(), bits)
		build.LEAL(operand.Mem{Base: bits, Index: bits, Scale: 1, Disp: -1}, bits)
		build.KMOVW(bits, mask)
		return mask
	}
	// The mask is a window on four lanes of ones and three of zeros.
	table, start, mask := build.GLOBL("laneMasks", build.RODATA|build.NOPTR), build.GP64(), l.vector()
	for lane := range 7 {
		build.DATA(8*lane, operand.I64(min(0, lane/4-1)))
	}
	build.LEAQ(table.Offset(24), start)
	build.NEGQ(last)
	build.VMOVUPD(operand.Mem{Base: start, Index: last, Scale: 8}, mask)
	return mask
}

func (t tile) label(part string) operand.LabelRef {
	return operand.LabelRef(fmt.Sprintf("%s%dx%d%s", part, t.height, t.vectors, map[bool]string{true: "masked"}[t.mask != nil]))
}

// load reads vector k of a row, and store writes it. Neither touches the lanes beyond the mask.
func (t tile) load(row reg.Register, k int, to reg.VecVirtual) {
	switch from := (operand.Mem{Base: row, Disp: 8 * t.lanes * k}); {
	case t.mask == nil || k < t.vectors-1:
		build.VMOVUPD(from, to)
	case t.lanes == 8:
		build.VMOVUPD_Z(from, t.mask, to)
	default:
		build.VMASKMOVPD(from, t.mask, to)
	}
}

func (t tile) store(row reg.Register, k int, from reg.VecVirtual) {
	switch to := (operand.Mem{Base: row, Disp: 8 * t.lanes * k}); {
	case t.mask == nil || k < t.vectors-1:
		build.VMOVUPD(from, to)
	case t.lanes == 8:
		build.VMOVUPD(from, t.mask, to)
	default:
		build.VMASKMOVPD(from, t.mask, to)
	}
}

func (t tile) write() {
	build.Label(string(t.label("tile")))
	c, cRow, a, aRow, count := parameter("c"), parameter("cRow"), parameter("a"), parameter("aRow"), parameter("count")
	sums := make([]reg.VecVirtual, t.height*t.vectors)
	// eachSum moves a pointer down the tile's rows of c.
	eachSum := func(row reg.Register, move func(reg.Register, int, reg.VecVirtual)) {
		for i, sum := range sums {
			if move(row, i%t.vectors, sum); (i+1)%t.vectors == 0 {
				build.ADDQ(cRow, row)
			}
		}
	}
	build.Label(string(t.label("next")))
	for i := range sums {
		sums[i] = t.vector()
		build.VXORPD(sums[i], sums[i], sums[i])
	}
	add, row := build.Load(build.Param("add"), build.GP8()), build.GP64()
	build.TESTB(add, add)
	build.JE(t.label("sum"))
	build.MOVQ(c, row)
	eachSum(row, t.load)
	build.Label(string(t.label("sum")))
	t.accumulate(sums, a, aRow)
	eachSum(c, t.store)
	for range t.height {
		build.ADDQ(aRow, a)
	}
	build.DECQ(count)
	build.JNE(t.label("next"))
	build.JMP(operand.LabelRef("done"))
}

// accumulate adds to the sums a column of a times a row of b, for each step of the depth.
func (t tile) accumulate(sums []reg.VecVirtual, a, aRow reg.Register) {
	aColumn, b, bRow, depth := parameter("aColumn"), parameter("b"), parameter("bRow"), parameter("depth")
	// One pointer reaches three rows of a.
	pointers := []reg.Register{build.GP64(), build.GP64()}[:(t.height+2)/3]
	build.MOVQ(a, pointers[0])
	if len(pointers) > 1 {
		build.LEAQ(operand.Mem{Base: a, Index: aRow, Scale: 2}, pointers[1])
		build.ADDQ(aRow, pointers[1])
	}
	build.Label(string(t.label("term")))
	row := make([]reg.VecVirtual, t.vectors)
	for k := range row {
		row[k] = t.vector()
		t.load(b, k, row[k])
	}
	for i := range t.height {
		entry, weight := operand.Mem{Base: pointers[i/3]}, t.vector()
		if i%3 > 0 {
			entry = entry.Idx(aRow, uint8(i%3))
		}
		build.VBROADCASTSD(entry, weight)
		for k := range row {
			build.VFMADD231PD(row[k], weight, sums[i*t.vectors+k])
		}
	}
	for _, pointer := range pointers {
		build.ADDQ(aColumn, pointer)
	}
	build.ADDQ(bRow, b)
	build.DECQ(depth)
	build.JNE(t.label("term"))
}
