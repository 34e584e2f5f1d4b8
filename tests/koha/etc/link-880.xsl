<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform" xmlns:marc="http://www.loc.gov/MARC21/slim">
  <xsl:output method="xml" encoding="UTF-8" indent="yes"/>
  <xsl:template match="@* | node()">
    <xsl:copy><xsl:apply-templates select="@* | node()"/></xsl:copy>
  </xsl:template>
  <xsl:template match="marc:datafield[@tag='880']">
    <marc:datafield tag="{substring(marc:subfield[@code='6'], 1, 3)}"><xsl:apply-templates/></marc:datafield>
  </xsl:template>
</xsl:stylesheet>
