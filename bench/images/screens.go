package main

import (
	"image"
	"sync"

	"github.com/espresso-psi/espresso/internal/testkit/scene"
)

// A theme is an app's colours.
type theme struct{ page, panel, ink, accent uint32 }

var (
	light = theme{0xffffff, 0xefeff4, 0x111111, 0x1d7bf0}
	dark  = theme{0x000000, 0x202327, 0xe7e9ea, 0x3897f0}
	dim   = theme{0x15202b, 0x273340, 0xf7f9f9, 0xe0245e}
	cream = theme{0xece5dd, 0xdcf8c6, 0x303030, 0x075e54}
)

const prose = "Saw this on the way home and had to share it.\n" +
	"Nobody at the office believes me, so here\nis the proof. More to come tomorrow!"

// An app draws all of a screen but the picture, and says where that goes.
type app func(theme) (s sheet, place image.Rectangle, radius int)

// screenshot shows every picture in one and the same frame, avatars and all.
func screenshot(a app, t theme) func(*image.RGBA) *image.RGBA {
	frame := sync.OnceValue(func() func(*image.RGBA) *image.RGBA {
		s, place, radius := a(t)
		return func(m *image.RGBA) *image.RGBA { return s.with(place, radius, m) }
	})
	return func(m *image.RGBA) *image.RGBA { return frame()(m) }
}

func (s sheet) thumbnail(r image.Rectangle, radius int, seed uint64) {
	s.paste(r, radius, scene.Draw(seed, r.Dx(), r.Dy()))
}

func phone(width, height int, t theme) sheet {
	s := newSheet(width, height, t.page)
	s.text(24, 10, 18, bold, t.ink, "9:41")
	s.icons(width-100, 14, 16, 26, 3, t.ink, t.page)
	s.rounded(box(width/3, height-14, width/3, 6), 3, t.ink)
	return s
}

func photoFeed(t theme) (sheet, image.Rectangle, int) {
	s := phone(540, 1170, t)
	s.text(18, 52, 32, bold, t.ink, "Snapfeed")
	for i := range 5 {
		s.thumbnail(box(14+106*i, 110, 88, 88), 44, uint64(10+i))
		s.text(24+106*i, 202, 14, regular, t.ink, "friend_"+string(rune('a'+i)))
	}
	s.fill(box(0, 232, 540, 1), t.panel)
	s.thumbnail(box(14, 244, 44, 44), 22, 3)
	s.text(70, 254, 18, bold, t.ink, "wanderer_77")
	s.icons(18, 910, 30, 52, 3, t.ink, t.page)
	s.text(18, 952, 18, regular, t.ink, "2,318 likes\n"+prose)
	s.fill(box(0, 1086, 540, 1), t.panel)
	s.icons(36, 1100, 34, 108, 5, t.ink, t.page)
	return s, box(0, 298, 540, 600), 0
}

func timeline(t theme) (sheet, image.Rectangle, int) {
	s := phone(750, 1334, t)
	s.text(330, 50, 30, bold, t.ink, "Home")
	for _, top := range []int{120, 960} {
		s.fill(box(0, top-10, 750, 2), t.panel)
		s.thumbnail(box(20, top, 80, 80), 40, uint64(top))
		s.text(120, top, 27, bold, t.ink, "A. Passerby @passerby - 2h")
		s.text(120, top+42, 26, regular, t.ink, prose)
	}
	s.icons(124, 890, 30, 150, 4, t.ink, t.page)
	s.rounded(box(620, 1110, 104, 104), 52, t.accent)
	s.icons(70, 1250, 42, 186, 4, t.ink, t.page)
	return s, box(120, 290, 606, 580), 26
}

func chat(t theme) (sheet, image.Rectangle, int) {
	s := phone(720, 1440, t)
	s.fill(box(0, 44, 720, 100), t.accent)
	s.thumbnail(box(60, 58, 72, 72), 36, 4)
	s.text(150, 72, 32, bold, 0xffffff, "Family group")
	for _, top := range []int{170, 330, 1130} {
		s.rounded(box(20+top%100, top, 590, 136), 18, t.panel)
		s.text(40+top%100, top+12, 25, regular, t.ink, prose)
	}
	s.rounded(box(210, 500, 490, 600), 18, t.panel)
	s.text(620, 1064, 20, regular, t.ink, "18:02")
	s.rounded(box(16, 1330, 600, 80), 40, t.panel)
	s.rounded(box(628, 1330, 80, 80), 40, t.accent)
	return s, box(218, 508, 474, 550), 12
}

func gallery(t theme) (sheet, image.Rectangle, int) {
	s := phone(585, 1266, t)
	s.fill(box(0, 44, 585, 80), t.panel)
	s.text(220, 56, 20, bold, t.ink, "Yesterday\n    17:26")
	for i := range 12 {
		s.thumbnail(box(49*i, 1090, 47, 64), 0, uint64(20+i))
	}
	s.icons(40, 1180, 36, 156, 4, t.accent, t.page)
	return s, box(0, 150, 585, 900), 0
}

func (s sheet) titleBar(r image.Rectangle, t theme, title string) {
	s.fill(box(r.Min.X, r.Min.Y, r.Dx(), 34), t.panel)
	s.text(r.Min.X+14, r.Min.Y+7, 15, regular, t.ink, title)
	s.icons(r.Max.X-90, r.Min.Y+10, 14, 28, 3, t.ink, t.panel)
}

func newsPage(t theme) (sheet, image.Rectangle, int) {
	s := newSheet(1366, 768, t.page)
	s.titleBar(s.Rect, t, "The Daily Example - Browser")
	s.rounded(box(120, 40, 1000, 28), 14, t.panel)
	s.text(140, 45, 14, regular, t.ink, "https://news.example/world/a-picture-that-everyone-shares")
	s.fill(box(0, 76, 1366, 52), t.accent)
	s.text(200, 86, 26, bold, 0xffffff, "The Daily Example      World    Sport    Culture")
	s.text(200, 140, 32, bold, t.ink, "A picture that everyone shares")
	s.text(200, 590, 18, regular, t.ink, prose+"\n"+prose)
	for i := range 4 {
		s.thumbnail(box(900, 160+130*i, 150, 100), 0, uint64(40+i))
		s.text(1064, 160+130*i, 13, regular, t.ink, prose)
	}
	return s, box(200, 196, 570, 380), 0
}

// viewer is a window over a wallpaper that has more detail than the picture.
func viewer(t theme) (sheet, image.Rectangle, int) {
	s := sheet{scene.Draw(50, 1280, 720)}
	s.fill(box(0, 684, 1280, 36), 0x20242c)
	s.icons(12, 690, 24, 44, 8, 0xd0d4dc, 0x3060a0)
	window := box(330, 90, 660, 520)
	s.fill(window, t.page)
	s.titleBar(window, t, "IMG_2041.jpg - Photos")
	s.icons(560, 578, 20, 44, 5, t.ink, t.page)
	return s, box(350, 136, 620, 430), 0
}

func slides(t theme) (sheet, image.Rectangle, int) {
	s := newSheet(1440, 900, t.panel)
	s.titleBar(s.Rect, t, "Quarterly review - Slides")
	s.icons(20, 48, 26, 46, 24, t.ink, t.panel)
	for i := range 6 {
		s.fill(box(24, 110+124*i, 180, 104), t.page)
		s.text(32, 120+124*i, 8, regular, t.ink, prose+"\n"+prose)
	}
	s.fill(box(270, 130, 1120, 640), t.page)
	s.text(320, 160, 44, bold, t.accent, "What we saw this summer")
	s.text(320, 280, 22, regular, t.ink, prose+"\n\n"+prose)
	return s, box(850, 270, 480, 420), 0
}

func listing(t theme) (sheet, image.Rectangle, int) {
	s := phone(590, 1280, t)
	s.rounded(box(20, 56, 550, 52), 12, t.panel)
	s.text(40, 68, 22, regular, t.ink, "Search the marketplace")
	s.text(20, 640, 34, bold, t.ink, "Framed print, as new\n45.00")
	s.text(20, 750, 21, regular, t.ink, prose)
	s.rounded(box(20, 860, 550, 64), 32, t.accent)
	s.text(210, 876, 24, bold, 0xffffff, "Message seller")
	s.text(20, 950, 22, bold, t.ink, "More like this")
	for i := range 3 {
		s.thumbnail(box(20+188*i, 996, 174, 174), 10, uint64(60+i))
	}
	s.icons(50, 1204, 36, 150, 4, t.ink, t.page)
	return s, box(20, 128, 550, 490), 8
}

func forum(t theme) (sheet, image.Rectangle, int) {
	s := phone(640, 1136, t)
	s.fill(box(0, 110, 640, 800), t.panel)
	s.text(20, 56, 28, bold, t.accent, "< pictures/new")
	s.thumbnail(box(16, 122, 40, 40), 20, 70)
	s.text(68, 130, 19, regular, t.ink, "posted by someone, 5 hours ago")
	s.text(16, 170, 26, bold, t.ink, "Does anyone know where this was taken?")
	s.icons(24, 860, 28, 120, 5, t.ink, t.panel)
	s.text(16, 930, 22, regular, t.ink, prose+"\n"+prose)
	return s, box(0, 216, 640, 630), 0
}

func mail(t theme) (sheet, image.Rectangle, int) {
	s := newSheet(1600, 900, t.page)
	s.titleBar(s.Rect, t, "Inbox - Mail")
	s.fill(box(0, 34, 220, 866), t.panel)
	s.text(24, 60, 17, bold, t.ink, "Inbox\nStarred\nSent\nDrafts\nArchive\nBin")
	for i := range 9 {
		s.thumbnail(box(234, 56+94*i, 40, 40), 20, uint64(80+i))
		s.text(288, 50+94*i, 14, regular, t.ink, prose)
		s.fill(box(220, 128+94*i, 420, 1), t.panel)
	}
	s.fill(box(640, 34, 1, 866), t.panel)
	s.text(680, 60, 26, bold, t.ink, "Fwd: have you seen this?")
	s.text(680, 120, 16, regular, t.ink, prose)
	return s, box(680, 210, 440, 440), 0
}

func editor(t theme) (sheet, image.Rectangle, int) {
	s := gradient(1280, 800, 0x2050a0, 0xc060a0)
	for i := range 5 {
		s.rounded(box(24, 24+90*i, 48, 48), 8, 0xf0d060)
		s.text(20, 76+90*i, 13, regular, 0xffffff, "Folder")
	}
	window := box(180, 60, 980, 660)
	s.fill(window, 0x535353)
	s.titleBar(window, t, "untitled - Editor")
	s.icons(196, 104, 22, 36, 16, t.ink, 0x535353)
	s.fill(box(920, 140, 240, 580), t.panel)
	s.text(928, 150, 11, regular, t.ink, prose+"\n\n"+prose)
	return s, box(230, 170, 640, 500), 0
}
