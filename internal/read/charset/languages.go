package charset

import (
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/korean"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/traditionalchinese"
)

// A language is what the guess knows of one: the letters beyond ASCII that it
// uses, in lower case and roughly from the commonest down.
type language struct {
	letters string
	latin   bool   // they stand among ASCII letters, in the same words
	final   string // letters that only end a word
	script  *repertoire
}

func latin(alphabets ...string) (languages []language) {
	for _, letters := range alphabets {
		languages = append(languages, language{letters: letters, latin: true})
	}
	return languages
}

var (
	// French, German, Spanish, Portuguese, Italian, Catalan, Swedish and Finnish,
	// Danish and Norwegian, Icelandic, Estonian, Dutch and Albanian, and a list of names.
	western = latin("éèàêçôîâùûœïëæ",
		"üäöß", "óíáéñúü", "ãçáéíóêõúâàô", "àèùòéì", "óéàíèçòúïü", "äöåé", "åøæé", "ðáíóþæöúéý",
		"äõüöšž", "ëçéïèö", "éüöáäíóñèçãøåúëßôæêïâàšžîòõ")
	// Polish, Czech, Slovak, Hungarian, Croatian and Slovene, Romanian, and a list of names.
	central = latin("łęążóśćńź",
		"íáěéřžýčšůúňťďó", "áíýčžéúšťľôňóäďĺŕ", "éáóöőíüúű", "čšžćđ", "ăţîşâ", "áéíłšóčřýžćěśńöąęüżőúů")
	turkish = latin("ıüşçğöâîû")
	baltic  = latin("šėųžįąūčę", "āēīšūļņžķģč", "äõüöšž")
	// Windows-1258 writes most tones as combining marks.
	vietnamese = latin("\u0323\u0301đô\u0300ưê\u0309àơâá\u0303ăóíúùéè")

	// Russian, Ukrainian, Bulgarian, Serbian and Macedonian, Belarusian.
	cyrillic = []language{
		{letters: "оеаинтсрвлкмдпуяыьгзбчйхжшюцщэфъё"}, {letters: "оаниівтерскдлумпязьбгчйхцжюїєшщфґ"},
		{letters: "аеоинтрсвлкдпмзъяугбчцжщйфшхюь"},
		{letters: "аиоенрстјвудкмплзгбчшцћњжхљфђџќѓѕ"}, {letters: "анірыеклтсдоувмпяцзўьбгчйшэхжюфё"},
	}
	greek  = []language{{letters: "αοτεινρσκπςημυλίόάέδγήωχύθφώβξζψϊΐϋΰ", final: "ς"}}
	hebrew = []language{{letters: "יוהלמרתאבשנעםדקחכפסןגטצזךףץ", final: "םןךףץ"}}
	// Arabic, then Persian and Urdu.
	arabic = []language{{letters: "اليمونرتبةعدفهسقكأحجإشطصىخضزثذغئءظؤآًُِّ",
		final: "ةى"}, {letters: "ايردنهومتبسشلکكزفگعخجقپحآطصچےغضظذںہثژئھٹڈڑ"}}
	thai = []language{{letters: "านร่อกเง้มัยีลวดทิสตะปบคหแืไพขูจุใช็ำโ์ึผถซธศณษญภฐๆฟฉฝฤฎฏฮฑ๊๋ฒฯฬฆฌ"}}
)

// A candidate is an encoding that a guess may choose.
type candidate struct {
	name      string
	prior     float64 // how unlikely it is before any text is seen, in bits
	languages []language
}

func candidates() []candidate {
	nihongo := []language{{script: &kanji}}
	return []candidate{
		{"windows-1252", 0, western}, {"windows-1250", 3, central}, {"windows-1254", 4, turkish},
		{"windows-1257", 6, baltic}, {"windows-1258", 7, vietnamese}, {"windows-1251", 2, cyrillic},
		{"windows-1253", 5, greek}, {"windows-1255", 5, hebrew}, {"windows-1256", 4, arabic}, {"windows-874", 5, thai},
		{"gbk", 2, []language{{script: &simplified}}}, {"big5", 4, []language{{script: &traditional}}},
		{"shift_jis", 3, nihongo}, {"euc-jp", 7, nihongo}, {"euc-kr", 4, []language{{script: &hangul}}},
		{"iso-8859-15", 12, western}, {"iso-8859-2", 7, central}, {"iso-8859-5", 11, cyrillic},
		{"iso-8859-7", 8, greek}, {"iso-8859-6", 11, arabic}, {"koi8-u", 8, cyrillic},
		// Files from DOS and from early Macs are rare.
		{"macintosh", 9, western}, {"mac-centraleurope", 13, central}, {"mac-turkish", 14, turkish},
		{"x-mac-cyrillic", 14, cyrillic}, {"mac-greek", 17, greek},
		{"cp850", 10, western}, {"cp852", 12, central}, {"cp857", 14, turkish},
		{"ibm866", 8, cyrillic}, {"cp855", 17, cyrillic}, {"cp737", 17, greek},
	}
}

// A repertoire is a script with thousands of characters. Each national standard
// puts those in everyday use in a range of its own, which saves listing them.
type repertoire struct {
	standard encoding.Encoding
	from, to uint16 // the codes of the everyday characters
	frequent string // a few that make up much of any text or list of names
	kana     bool
}

var (
	simplified = repertoire{standard: simplifiedchinese.GBK, from: 0xb0a1, to: 0xd7f9,
		frequent: "的一是不了在人有我他这个们中来上大为和国地到以说时要就出会可也你对生能而子那得于着下自之年过发后作里用道行所然家种事成方多经么去法学如都同现当没动面起看定天分还进好小部其些主样理心本前开" +
			"但因只从想实日文件名公司市王李张刘陈杨黄赵吴周明华北京海"}
	traditional = repertoire{standard: traditionalchinese.Big5, from: 0xa440, to: 0xc67e,
		frequent: "的一是不了在人有我他這個們中來上大為和國地到以說時要就出會可也你對生能而子那得於著下自之年過發後作裡用道行所然家種事成方多經麼去法學如都同現當沒動面起看定天分還進好小部其些主樣理心本前開" +
			"但因只從想實日文件名公司市王李張劉陳楊黃林吳周明華北台"}
	kanji = repertoire{standard: japanese.EUCJP, from: 0xb0a1, to: 0xcfd3, kana: true,
		frequent: "日一人年大十二本中長出三時行見月分後前生五間上東四今金九入学高円子外八六下来気小七山話女北午百書先名川千水半男西電校語国会社者事自田藤佐木村井野京都市"}
	hangul = repertoire{standard: korean.EUCKR, from: 0xb0a1, to: 0xc8fe,
		frequent: "이다는의에을하고가를지한로기서은사도리자대어수시인아정나일있적해으니부들그것보상전구라제주만게과요장국성면원여소동없용합습입할되김박최민영준현진우희미경"}
)

// cost is roughly how surprising the letter r is in this script, in bits.
func (p *repertoire) cost(r rune) float64 {
	switch {
	case p.kana && 0x3041 <= r && r <= 0x30fc:
		return 7.5
	case p.kana && 0xff66 <= r && r <= 0xff9f: // half-width kana, of one byte each
		return 10
	case r < 0x250, 0x401 <= r && r <= 0x451: // these standards also have Pinyin or Russian
		return 10
	case strings.ContainsRune(p.frequent, r):
		return 8.5
	}
	code, err := p.standard.NewEncoder().String(string(r))
	if err == nil && len(code) == 2 && (code[1] > 0xa0 || p.standard == traditionalchinese.Big5) {
		if c := uint16(code[0])<<8 | uint16(code[1]); p.from <= c && c <= p.to {
			return 12.5
		}
	}
	return 20
}
