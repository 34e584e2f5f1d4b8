<?xml version="1.0" encoding="UTF-8"?>
<dom>
  <extract name="index">
    <xslt stylesheet="link-880.xsl"/>
    <xslt stylesheet="indexes.xsl"/>
  </extract>
  <retrieve name="marc"/>
  <retrieve name="marcxml"/>
  <retrieve name="index"><xslt stylesheet="indexes.xsl"/></retrieve>
  <input syntax="xml"><xmlreader level="1"/></input>
</dom>
