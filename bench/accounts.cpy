       01  ACCOUNT.
           05  ACCOUNT-ID    PIC 9(9)       COMP.
           05  HOLDER        PIC X(16).
           05  CITY          PIC X(8).
           05  BRANCH        PIC 9(4)       COMP.
           05  OPENED        PIC S9(8)      COMP-3.
           05  BALANCE       PIC S9(9)V99   COMP-3.
           05  CREDIT-LIMIT  PIC S9(7)V99   COMP-3.
           05  RATE          PIC S9V9(4)    COMP-3.
           05  SCORE         PIC S9(4)      COMP.
