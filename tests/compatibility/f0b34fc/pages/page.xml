<?xml version="1.0" encoding="UTF-8"?>
<PcGts xmlns="http://schema.primaresearch.org/PAGE/gts/pagecontent/2019-07-15">
  <Metadata>
    <Creator>hwrkit 0.1.0</Creator>
    <Created>2026-12-24T19:48:33+00:00</Created>
    <LastChange>2026-12-24T19:48:33+00:00</LastChange>
  </Metadata>
  <Page imageFilename="page.png" imageWidth="420" imageHeight="220">
    <ReadingOrder>
      <OrderedGroup id="order">
        <RegionRefIndexed index="0" regionRef="block1" />
      </OrderedGroup>
    </ReadingOrder>
    <TextRegion id="block1">
      <Coords points="29,52 344,52 344,179 29,179" />
      <TextLine id="line1">
        <Coords points="29,52 87,54 145,55 203,55 261,55 319,55 324,55 324,119 319,119 261,119 203,119 145,119 87,118 29,116" />
        <Baseline points="41,97 131,100 221,100 312,100" />
        <Word id="line1.word1">
          <Coords points="40,72 85,72 85,109 40,108" />
          <TextEquiv conf="0.9982">
            <Unicode>the</Unicode>
          </TextEquiv>
        </Word>
        <Word id="line1.word2">
          <Coords points="94,72 156,72 156,109 94,109" />
          <TextEquiv conf="0.9983">
            <Unicode>neat</Unicode>
          </TextEquiv>
        </Word>
        <Word id="line1.word3">
          <Coords points="165,72 208,72 208,109 165,109" />
          <TextEquiv conf="0.9984">
            <Unicode>hat</Unicode>
          </TextEquiv>
        </Word>
        <Word id="line1.word4">
          <Coords points="217,72 261,72 261,109 217,109" />
          <TextEquiv conf="0.9981">
            <Unicode>not</Unicode>
          </TextEquiv>
        </Word>
        <Word id="line1.word5">
          <Coords points="269,72 313,72 313,109 269,109" />
          <TextEquiv conf="0.9977">
            <Unicode>ten</Unicode>
          </TextEquiv>
        </Word>
        <TextEquiv conf="0.9939">
          <Unicode>the neat hat not ten</Unicode>
        </TextEquiv>
      </TextLine>
      <TextLine id="line2">
        <Coords points="29,117 87,117 145,117 203,117 261,117 311,117 313,111 319,111 344,111 344,179 319,179 261,179 203,179 145,179 87,179 29,179" />
        <Baseline points="41,157 138,157 235,157 332,157" />
        <Word id="line2.word1">
          <Coords points="41,129 74,129 74,165 41,165" />
          <TextEquiv conf="0.9982">
            <Unicode>an</Unicode>
          </TextEquiv>
        </Word>
        <Word id="line2.word2">
          <Coords points="83,128 117,128 117,164 83,165" />
          <TextEquiv conf="0.9982">
            <Unicode>oh</Unicode>
          </TextEquiv>
        </Word>
        <Word id="line2.word3">
          <Coords points="128,128 191,128 191,164 128,164" />
          <TextEquiv conf="0.9984">
            <Unicode>hoot</Unicode>
          </TextEquiv>
        </Word>
        <Word id="line2.word4">
          <Coords points="200,128 263,128 263,165 200,164" />
          <TextEquiv conf="0.9981">
            <Unicode>tone</Unicode>
          </TextEquiv>
        </Word>
        <Word id="line2.word5">
          <Coords points="272,128 333,128 333,165 272,165" />
          <TextEquiv conf="0.9981">
            <Unicode>heat</Unicode>
          </TextEquiv>
        </Word>
        <TextEquiv conf="0.9940">
          <Unicode>an oh hoot tone heat</Unicode>
        </TextEquiv>
      </TextLine>
      <TextEquiv>
        <Unicode>the neat hat not ten
an oh hoot tone heat</Unicode>
      </TextEquiv>
    </TextRegion>
  </Page>
</PcGts>
