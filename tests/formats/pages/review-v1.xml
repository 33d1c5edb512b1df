<?xml version="1.0" encoding="UTF-8"?>
<alto xmlns="http://www.loc.gov/standards/alto/ns-v4#">
  <Description>
    <MeasurementUnit>pixel</MeasurementUnit>
    <sourceImageInformation>
      <fileName>a.png</fileName>
    </sourceImageInformation>
  </Description>
  <Layout>
    <Page ID="page" PHYSICAL_IMG_NR="1" WIDTH="300" HEIGHT="220">
      <PrintSpace HPOS="0" VPOS="0" WIDTH="300" HEIGHT="220">
        <TextBlock ID="block1" HPOS="28" VPOS="51" WIDTH="202" HEIGHT="129">
          <Shape>
            <Polygon POINTS="28 51 230 51 230 180 28 180" />
          </Shape>
          <TextLine ID="line1" HPOS="37" VPOS="51" WIDTH="193" HEIGHT="74" BASELINE="49 99 133 100 218 103" CS="true">
            <Shape>
              <Polygon POINTS="37 51 95 51 153 52 211 55 230 55 230 125 211 125 166 123 164 119 153 118 95 117 37 117" />
            </Shape>
            <String CONTENT="The &lt;morning&gt;" WC="1.0000" HPOS="37" VPOS="51" WIDTH="193" HEIGHT="74">
              <Shape>
                <Polygon POINTS="37 51 95 51 153 52 211 55 230 55 230 125 211 125 166 123 164 119 153 118 95 117 37 117" />
              </Shape>
            </String>
          </TextLine>
          <TextLine ID="line2" HPOS="28" VPOS="112" WIDTH="148" HEIGHT="68" BASELINE="40 156 101 156 163 156">
            <Shape>
              <Polygon POINTS="28 112 47 112 49 116 86 116 144 116 176 116 176 180 144 180 86 180 28 180" />
            </Shape>
            <String CONTENT="was" WC="0.8617" HPOS="40" VPOS="128" WIDTH="55" HEIGHT="38">
              <Shape>
                <Polygon POINTS="40 129 95 128 95 165 40 166" />
              </Shape>
            </String>
            <SP />
            <String CONTENT="cold" WC="0.6710" HPOS="104" VPOS="127" WIDTH="60" HEIGHT="38">
              <Shape>
                <Polygon POINTS="104 128 164 127 164 164 104 165" />
              </Shape>
            </String>
          </TextLine>
        </TextBlock>
      </PrintSpace>
    </Page>
  </Layout>
</alto>
