<retrievalinfo xmlns="http://indexdata.com/yaz">
  <retrieval syntax="usmarc" name="F">
    <backend syntax="xml" name="marc">
      <marc inputformat="xml" outputformat="marc" inputcharset="utf-8" outputcharset="utf-8"/>
    </backend>
  </retrieval>
  <retrieval syntax="xml" name="marcxml" identifier="info:srw/schema/1/marcxml-v1.1"/>
  <retrieval syntax="xml" name="index"/>
  <retrieval syntax="xml"/>
</retrievalinfo>
