<?xml version="1.0" encoding="UTF-8"?>
<Zthes xmlns:dc="http://purl.org/dc/elements/1.1/">
  <thes>
    <dc:title>Calculating and searching</dc:title>
    <dc:identifier>urn:zebrapy:sample-thesaurus</dc:identifier>
    <thesNote>A small sample in Russian, English and Chinese.</thesNote>
  </thes>
  <term>
    <termId>1</termId><termName>Вычислительное устройство</termName>
    <termType>TT</termType><termLanguage>ru</termLanguage>
    <termCategory>Техника</termCategory>
    <termCreatedDate>20141118</termCreatedDate>
    <termCreatedBy>editor</termCreatedBy>
    <relation><relationType>NT</relationType><termId>2</termId><termName>Абак</termName></relation>
    <relation><relationType>NT</relationType><termId>3</termId><termName>Калькулятор</termName></relation>
    <relation><relationType>LE</relationType><termId>21</termId><termName>Calculating devices</termName></relation>
  </term>
  <term>
    <termId>2</termId><termName>Абак</termName><termQualifier>BFC88BB8</termQualifier>
    <termType>PT</termType><termLanguage>ru</termLanguage>
    <termCategory>Техника</termCategory>
    <termApproval>approved</termApproval>
    <termNote>Доска, на которой считали, передвигая камешки.</termNote>
    <termCreatedDate>20141118</termCreatedDate>
    <termCreatedBy>editor</termCreatedBy>
    <termModifiedDate>20161026</termModifiedDate>
    <termModifiedBy>import</termModifiedBy>
    <relation><relationType>UF</relationType><termId>4</termId><termName>Счётная доска</termName></relation>
    <relation><relationType>BT</relationType><termId>1</termId><termName>Вычислительное устройство</termName></relation>
    <relation><relationType>NT</relationType><termId>1503</termId><termName>Счёты</termName></relation>
    <relation><relationType>RT</relationType><termId>3</termId><termName>Калькулятор</termName></relation>
    <relation><relationType>LE</relationType><termId>22</termId><termName>Abacus</termName></relation>
    <relation><relationType>LE</relationType><termId>31</termId><termName>算盘</termName></relation>
  </term>
  <term>
    <termId>3</termId><termName>Калькулятор</termName>
    <termType>PT</termType><termLanguage>ru</termLanguage>
    <termCategory>Техника</termCategory>
    <termApproval>approved</termApproval>
    <termNote>Прибор, который выполняет действия над числами.</termNote>
    <termCreatedDate>2017-01-25</termCreatedDate>
    <termCreatedBy>import</termCreatedBy>
    <termModifiedDate>2018-03-01</termModifiedDate>
    <termModifiedBy>editor</termModifiedBy>
    <relation><relationType>BT</relationType><termId>1</termId><termName>Вычислительное устройство</termName></relation>
    <relation><relationType>NT</relationType><termId>5</termId><termName>Арифмометр</termName></relation>
    <relation><relationType>NT</relationType><termId>7</termId><termName>Суммирующая машина</termName></relation>
    <relation><relationType>NT</relationType><termId>8</termId><termName>Калькуляторы карманные</termName></relation>
    <relation><relationType>RT</relationType><termId>2</termId><termName>Абак</termName></relation>
    <relation><relationType>LE</relationType><termId>23</termId><termName>Calculators</termName></relation>
  </term>
  <term>
    <termId>4</termId><termName>Счётная доска</termName>
    <termType>ND</termType><termLanguage>ru</termLanguage>
    <relation><relationType>USE</relationType><termId>2</termId><termName>Абак</termName></relation>
  </term>
  <term>
    <termId>5</termId><termName>Арифмометр</termName>
    <termType>PT</termType><termLanguage>ru</termLanguage>
    <termCategory>Техника</termCategory>
    <termCreatedDate>20171231</termCreatedDate>
    <termCreatedBy>import</termCreatedBy>
    <relation><relationType>BT</relationType><termId>3</termId><termName>Калькулятор</termName></relation>
    <relation><relationType>NT</relationType><termId>6</termId><termName>Паскалина</termName></relation>
  </term>
  <term>
    <termId>6</termId><termName>Паскалина</termName>
    <termType>PT</termType><termLanguage>ru</termLanguage>
    <termApproval>candidate</termApproval>
    <termCreatedDate>20180101</termCreatedDate>
    <relation><relationType>BT</relationType><termId>5</termId><termName>Арифмометр</termName></relation>
    <relation><relationType>BT</relationType><termId>7</termId><termName>Суммирующая машина</termName></relation>
  </term>
  <term>
    <termId>7</termId><termName>Суммирующая машина</termName>
    <termType>PT</termType><termLanguage>ru</termLanguage>
    <termStatus>active</termStatus>
    <relation><relationType>BT</relationType><termId>3</termId><termName>Калькулятор</termName></relation>
    <relation><relationType>NT</relationType><termId>6</termId><termName>Паскалина</termName></relation>
    <relation><relationType>LE</relationType><termId>25</termId><termName>Adding machines</termName></relation>
  </term>
  <term>
    <termId>8</termId><termName>Калькуляторы карманные</termName>
    <termType>PT</termType><termLanguage>ru</termLanguage>
    <termStatus>deactivated</termStatus>
    <relation><relationType>BT</relationType><termId>3</termId><termName>Калькулятор</termName></relation>
  </term>
  <term>
    <termId>1503</termId><termName>Счёты</termName>
    <termType>PT</termType><termLanguage>ru</termLanguage>
    <relation><relationType>BT</relationType><termId>2</termId><termName>Абак</termName></relation>
    <relation><relationType>NT</relationType><termId>9</termId><termName>Соробан</termName></relation>
  </term>
  <term>
    <termId>9</termId><termName>Соробан</termName>
    <termType>PT</termType><termLanguage>ru</termLanguage>
    <relation><relationType>BT</relationType><termId>1503</termId><termName>Счёты</termName></relation>
  </term>
  <term>
    <termId>10</termId><termName>Информационный поиск</termName>
    <termType>TT</termType><termLanguage>ru</termLanguage>
    <termVocabulary>Информатика</termVocabulary>
    <termCreatedDate>20150610</termCreatedDate>
    <relation><relationType>UF</relationType><termId>11</termId><termName>Поиск информации</termName></relation>
    <relation><relationType>NT</relationType><termId>12</termId><termName>Информационный запрос</termName></relation>
    <relation><relationType>NT</relationType><termId>13</termId><termName>Полнотекстовый поиск</termName></relation>
  </term>
  <term>
    <termId>11</termId><termName>Поиск информации</termName>
    <termType>ND</termType><termLanguage>ru</termLanguage>
    <termVocabulary>Информатика</termVocabulary>
    <relation><relationType>USE</relationType><termId>10</termId><termName>Информационный поиск</termName></relation>
  </term>
  <term>
    <termId>12</termId><termName>Информационный запрос</termName>
    <termType>PT</termType><termLanguage>ru</termLanguage>
    <termVocabulary>Информатика</termVocabulary>
    <relation><relationType>BT</relationType><termId>10</termId><termName>Информационный поиск</termName></relation>
  </term>
  <term>
    <termId>13</termId><termName>Полнотекстовый поиск</termName>
    <termType>PT</termType><termLanguage>ru</termLanguage>
    <termVocabulary>Информатика</termVocabulary>
    <relation><relationType>BT</relationType><termId>10</termId><termName>Информационный поиск</termName></relation>
  </term>
  <term>
    <termId>21</termId><termName>Calculating devices</termName>
    <termType>PT</termType><termLanguage>en</termLanguage>
    <relation><relationType>NT</relationType><termId>22</termId><termName>Abacus</termName></relation>
    <relation><relationType>NT</relationType><termId>23</termId><termName>Calculators</termName></relation>
    <relation><relationType>NT</relationType><termId>26</termId><termName>Slide rules</termName></relation>
    <relation><relationType>LE</relationType><termId>1</termId><termName>Вычислительное устройство</termName></relation>
  </term>
  <term>
    <termId>22</termId><termName>Abacus</termName>
    <termType>PT</termType><termLanguage>en</termLanguage>
    <termNote>A board or frame on which counters are moved to reckon.</termNote>
    <relation><relationType>UF</relationType><termId>24</termId><termName>Counting frames</termName></relation>
    <relation><relationType>BT</relationType><termId>21</termId><termName>Calculating devices</termName></relation>
    <relation><relationType>RT</relationType><termId>23</termId><termName>Calculators</termName></relation>
    <relation><relationType>LE</relationType><termId>31</termId><termName>算盘</termName></relation>
    <relation><relationType>LE</relationType><termId>2</termId><termName>Абак</termName></relation>
  </term>
  <term>
    <termId>23</termId><termName>Calculators</termName>
    <termType>PT</termType><termLanguage>en</termLanguage>
    <relation><relationType>BT</relationType><termId>21</termId><termName>Calculating devices</termName></relation>
    <relation><relationType>NT</relationType><termId>25</termId><termName>Adding machines</termName></relation>
    <relation><relationType>RT</relationType><termId>22</termId><termName>Abacus</termName></relation>
    <relation><relationType>LE</relationType><termId>3</termId><termName>Калькулятор</termName></relation>
  </term>
  <term>
    <termId>24</termId><termName>Counting frames</termName>
    <termType>ND</termType><termLanguage>en</termLanguage>
    <relation><relationType>USE</relationType><termId>22</termId><termName>Abacus</termName></relation>
  </term>
  <term>
    <termId>25</termId><termName>Adding machines</termName>
    <termType>PT</termType><termLanguage>en</termLanguage>
    <relation><relationType>BT</relationType><termId>23</termId><termName>Calculators</termName></relation>
    <relation><relationType>LE</relationType><termId>7</termId><termName>Суммирующая машина</termName></relation>
  </term>
  <term>
    <termId>26</termId><termName>Slide rules</termName>
    <termType>PT</termType><termLanguage>en</termLanguage>
    <relation><relationType>BT</relationType><termId>21</termId><termName>Calculating devices</termName></relation>
  </term>
  <term>
    <termId>31</termId><termName>算盘</termName>
    <termType>PT</termType><termLanguage>zh</termLanguage>
    <relation><relationType>LE</relationType><termId>2</termId><termName>Абак</termName></relation>
    <relation><relationType>LE</relationType><termId>22</termId><termName>Abacus</termName></relation>
  </term>
</Zthes>
