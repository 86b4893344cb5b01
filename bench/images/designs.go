package main

import "image"

// A design is one way to make an everyday edit.
type design struct {
	kind, name string
	quality    int
	// apply may also show the others, which are four more photos.
	apply func(m *image.RGBA, others []*image.RGBA) *image.RGBA
}

// The kinds of edit that show every picture in the same frame.
const (
	phoneShot   = "phone screenshot"
	desktopShot = "desktop screenshot"
)

func alone(steps ...func(*image.RGBA) *image.RGBA) func(*image.RGBA, []*image.RGBA) *image.RGBA {
	return func(m *image.RGBA, _ []*image.RGBA) *image.RGBA { return chain(steps...)(m) }
}

// tuned are the designs that --trim was developed on.
var tuned = []design{
	{phoneShot, "photo feed, light", 85, alone(screenshot(photoFeed, light))},
	{phoneShot, "photo feed, dark", 75, alone(screenshot(photoFeed, dark))},
	{phoneShot, "timeline, dim", 80, alone(screenshot(timeline, dim))},
	{phoneShot, "timeline, light, forwarded", 55, alone(screenshot(timeline, light), resize(0.6, 0.6))},
	{phoneShot, "chat", 80, alone(screenshot(chat, cream))},
	{phoneShot, "gallery, dark", 90, alone(screenshot(gallery, dark))},
	{desktopShot, "news page, light", 80, alone(screenshot(newsPage, light))},
	{desktopShot, "viewer on a wallpaper, dim", 85, alone(screenshot(viewer, dim))},
	{desktopShot, "slides, light, shrunk", 70, alone(screenshot(slides, light), resize(0.7, 0.7))},
	{"bars", "black, wide", 80, alone(bars(640, 360, 0))},
	{"bars", "white, square", 70, alone(bars(480, 480, 0xffffff))},
	{"bars", "blurred, tall", 80, alone(blurredBars(405, 720))},
	{"caption strip", "white, above", 80, alone(strips(90, 0, 0, 0xffffff, 0))},
	{"caption strip", "red, below", 70, alone(strips(0, 60, 0, 0xb01818, 0xffffff))},
	{"caption strip", "black poster", 85, alone(strips(0, 110, 30, 0, 0xffffff))},
	{"backdrop", "white", 85, alone(onPlain(800, box(290, 250, 220, 220), 0xffffff))},
	{"backdrop", "grey", 60, alone(onPlain(600, box(40, 150, 400, 400), 0x808890))},
	{"backdrop", "gradient story", 80, alone(screenshot(story, light))},
	{"backdrop", "tilted print", 80, alone(tilted(0.08, 0x6a4a30))},
	{"collage", "four, white gutters", 85, collage(0xffffff, 4, grid(2, 2, 392, 264)...)},
	{"collage", "four, no gutters", 80, collage(0, 0, grid(2, 2, 300, 200)...)},
	{"collage", "three, black gutters", 80, collage(0, 2,
		box(0, 0, 520, 400), box(520, 0, 260, 200), box(520, 200, 260, 200))},
	{"heavy blur", "Gaussian, 3 pixels", 85, alone(blur(3))},
	{"heavy blur", "Gaussian, 4 pixels", 85, alone(blur(4))},
	{"heavy blur", "box of 9 pixels", 75, alone(boxBlur(4))},
	{"photo of a screen", "with its bezel", 80, alone(gamma(0.85),
		camera{0.8, 0.03, 0.12, 0.05, 0x18181c, 10, 30}.shoot)},
	{"photo of a screen", "filling the frame", 75, alone(gamma(1.15),
		camera{1.06, -0.02, -0.06, 0.08, 0x101010, 14, 20}.shoot)},
	{"sepia vignette", "dark corners", 85, alone(sepia, vignette(0, 0.8, 1))},
	{"sepia vignette", "white oval", 85, alone(sepia, vignette(255, 1.6, 2.5))},
	{"JPEG quality 10", "full size", 10, alone(unchanged)},
	{"JPEG quality 10", "enlarged", 10, alone(resize(1.5, 1.5))},
	{"colour filter", "vivid", 85, alone(vivid)},
	{"colour filter", "lighter", 85, alone(gamma(0.7))},
	{"sticker or text", "sticker", 85, alone(sticker)},
	{"crop", "square", 85, alone(func(m *image.RGBA) *image.RGBA { return reshape(m, 1, 1) })},
	{"small copy", "160 pixels", 70, alone(resize(0.42, 0.42))},
}

// heldOut are designs that were made afterwards. Only the light mail program has led to a change.
var heldOut = []design{
	{phoneShot, "listing, light", 80, alone(screenshot(listing, light))},
	{phoneShot, "listing, dim, forwarded", 60, alone(screenshot(listing, dim), resize(0.7, 0.7))},
	{phoneShot, "forum, dark", 85, alone(screenshot(forum, dark))},
	{phoneShot, "forum, cream", 70, alone(screenshot(forum, cream))},
	{desktopShot, "mail, light", 75, alone(screenshot(mail, light))},
	{desktopShot, "mail, dark", 85, alone(screenshot(mail, dark))},
	{desktopShot, "editor on a gradient", 80, alone(screenshot(editor, dim))},
	{"bars", "grey, tall", 75, alone(bars(400, 700, 0x303030))},
	{"bars", "blurred, wide", 85, alone(blurredBars(800, 400))},
	{"caption strip", "yellow, above and below", 75, alone(strips(56, 56, 0, 0xffe040, 0x202020))},
	{"caption strip", "cream card", 80, alone(strips(20, 80, 20, 0xf4f0e4, 0x304060))},
	{"backdrop", "navy", 75, alone(onPlain(900, box(420, 380, 330, 330), 0x102050))},
	{"backdrop", "tilted print on grey", 85, alone(tilted(-0.14, 0xb0b0b8))},
	{"collage", "two, side by side", 80, collage(0xffffff, 3, grid(2, 1, 400, 300)...)},
	{"collage", "four squares, black gutters", 75, collage(0, 5, grid(2, 2, 360, 360)...)},
	{"collage", "four, one above another", 85, collage(0xe0e0e0, 2, grid(1, 4, 330, 220)...)},
	{"heavy blur", "Gaussian, 5 pixels", 80, alone(blur(5))},
	{"heavy blur", "an eighth, enlarged again", 85, alone(resize(0.125, 0.125), resize(8, 8))},
	{"photo of a screen", "silver bezel", 75, alone(gamma(0.9),
		camera{0.86, -0.04, -0.1, 0.1, 0xa8a8b0, 8, 36}.shoot)},
	{"photo of a screen", "close, cut off", 80, alone(gamma(1.2),
		camera{0.98, 0.05, 0.14, -0.04, 0x080808, 12, 24}.shoot)},
	{"sepia vignette", "black oval", 80, alone(sepia, vignette(0, 1.8, 1.6))},
	{"sepia vignette", "with more contrast", 85, alone(sepia, curve(sCurve), vignette(0, 0.6, 1.5))},
	{"JPEG quality 10", "after a 10% crop", 10, alone(crop(0.1, 0.1))},
	{"JPEG quality 10", "mirrored", 10, alone(mirror)},
	{"colour filter", "faded", 80, alone(faded)},
	{"sticker or text", "caption and sticker", 75, alone(overlay, sticker)},
	{"crop", "16:9", 80, alone(func(m *image.RGBA) *image.RGBA { return reshape(m, 16, 9) })},
	{"small copy", "128 pixels", 80, alone(resize(1.0/3, 1.0/3))},
}

// reshape crops a picture to a shape, or to that shape on its side if the picture is tall.
func reshape(m *image.RGBA, long, short int) *image.RGBA {
	if m.Rect.Dy() > m.Rect.Dx() {
		long, short = short, long
	}
	kept := inscribed(image.Pt(long, short), m.Rect)
	return scaled(m, kept, kept.Size())
}
